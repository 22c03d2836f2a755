namespace KnockoffPipeline.Model;

/// <summary>The input or the configuration is wrong: exit status 2. The message has one line for each problem.</summary>
internal sealed class InputException(string message) : Exception(message);

/// <summary>A plugin threw or broke its contract: exit status 1. The message names the plugin.</summary>
internal sealed class PluginException(string message, Exception? cause = null) : Exception(message, cause);

/// <summary>Collects what is wrong with the input, so that the user sees all of it at once.</summary>
internal sealed class Problems
{
    private readonly List<string> lines = [];

    public int Count => lines.Count;

    /// <summary>Records a problem, once, at a place such as <c>wages.yaml, line 4</c>.</summary>
    public void Add(string? place, string message)
    {
        var line = string.IsNullOrEmpty(place) ? message : $"{place}: {message}";
        if (!lines.Contains(line))
            lines.Add(line);
    }

    public void ThrowIfAny()
    {
        if (lines.Count > 0)
            throw new InputException(string.Join('\n', lines));
    }
}
