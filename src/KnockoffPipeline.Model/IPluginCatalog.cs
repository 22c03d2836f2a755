using KnockoffPipeline.Abstractions;

namespace KnockoffPipeline.Model;

/// <summary>A plugin that loaded, with its assembly's version and path.</summary>
internal sealed record LoadedPlugin(IPlugin Plugin, string Version, string Path);

/// <summary>A plugin that cannot be used: broken, incompatible, or one of two with the same name.</summary>
/// <param name="Name">Its declared name, if it got far enough to declare one.</param>
/// <param name="Path">Its assembly or folder.</param>
/// <param name="Reason">A sentence for the user.</param>
internal sealed record UnusablePlugin(string? Name, string Path, string Reason);

/// <summary>The plugins that discovery found. Disposing it disposes them.</summary>
internal interface IPluginCatalog : IDisposable
{
    IReadOnlyList<LoadedPlugin> Plugins { get; }

    IReadOnlyList<UnusablePlugin> Unusable { get; }
}
