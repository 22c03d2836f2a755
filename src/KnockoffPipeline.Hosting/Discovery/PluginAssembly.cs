using System.Reflection;
using KnockoffPipeline.Abstractions;
using McMaster.NETCore.Plugins.Loader;

namespace KnockoffPipeline.Hosting;

/// <summary>Loads one assembly into a context of its own and makes an instance of each plugin in it.</summary>
internal static class PluginAssembly
{
    // Contexts are never unloaded, so a program that runs many pipelines must not make new ones for each.
    private static readonly Dictionary<string, Assembly> Opened = [];

    /// <summary>Adds to the three lists: all that was constructed, what can be used, and what cannot.</summary>
    public static void Load(string path, List<IPlugin> instances, List<LoadedPlugin> plugins, List<UnusablePlugin> unusable)
    {
        Type[] types;
        string version;
        try
        {
            var assembly = OpenOnce(path);
            if (Incompatibility(assembly) is { } reason)
            {
                unusable.Add(new(null, path, reason));
                return;
            }

            types = Array.FindAll(assembly.GetTypes(), IsPlugin);
            version = assembly.GetName().Version!.ToString(3);
        }
        catch (Exception failure)
        {
            unusable.Add(new(null, path, $"It cannot be loaded: {Explain(failure)}"));
            return;
        }

        if (types.Length == 0)
            unusable.Add(new(null, path, "It has no generator or selector with a public parameterless constructor."));
        foreach (var type in types)
        {
            try
            {
                var plugin = (IPlugin)Activator.CreateInstance(type)!;
                instances.Add(plugin);
                if (Declaration.Fault(plugin) is { } fault)
                    unusable.Add(new(plugin.Info?.Name, path, $"{type.FullName} {fault}"));
                else
                    plugins.Add(new(plugin, version, path));
            }
            catch (Exception failure)
            {
                unusable.Add(new(null, path, $"{type.FullName} failed to start: {Explain(failure)}"));
            }
        }
    }

    private static Assembly OpenOnce(string path)
    {
        lock (Opened)
        {
            if (!Opened.TryGetValue(path, out var assembly))
                Opened[path] = assembly = Open(path);
            return assembly;
        }
    }

    // Bundled plugins take all they need from the host, so that its kernels are compiled once. Others share only the contract.
    private static Assembly Open(string path)
    {
        // Not PluginLoader: it reads the host's runtime configuration with a reflection-based serialiser, which slows every start.
        var builder = new AssemblyLoadContextBuilder().SetMainAssemblyPath(path);
        if (PluginFolders.IsBundled(path))
            builder.PreferDefaultLoadContext(true);
        else
            builder.PreferDefaultLoadContextAssembly(typeof(IPlugin).Assembly.GetName());
        return builder.Build().LoadFromAssemblyPath(path);
    }

    private static bool IsPlugin(Type type) =>
        type is { IsAbstract: false, ContainsGenericParameters: false }
        && type.IsAssignableTo(typeof(IPlugin))
        && type.GetConstructor(Type.EmptyTypes) is not null;

    private static string? Incompatibility(Assembly assembly)
    {
        var ours = typeof(IPlugin).Assembly.GetName().Version!;
        foreach (var reference in assembly.GetReferencedAssemblies())
        {
            if (reference.Name == PluginFolders.Contract && reference.Version > ours)
            {
                return $"It was built for version {reference.Version.ToString(3)} of the plugin contract, and this is version "
                    + $"{ours.ToString(3)}. Update knockoff, or rebuild the plugin.";
            }

            if (reference.Name == "System.Runtime" && reference.Version!.Major > Environment.Version.Major)
                return $"It was built for .NET {reference.Version.Major}. Rebuild it for .NET {Environment.Version.Major}.";
        }

        return null;
    }

    private static string Explain(Exception failure) =>
        failure switch
        {
            TargetInvocationException or TypeInitializationException when failure.InnerException is { } cause => Explain(cause),
            ReflectionTypeLoadException { LoaderExceptions: [{ } cause, ..] } => Explain(cause),
            BadImageFormatException => "it is damaged, or is not a .NET assembly.",
            FileNotFoundException { FileName: { } name } when name.Contains(", Version=", StringComparison.Ordinal) =>
                $"its dependency {name.Split(',')[0]} is not in its folder. Set EnableDynamicLoading in its project and rebuild it.",
            _ => failure.Message.ReplaceLineEndings(" ").Trim(),
        };
}
