using KnockoffPipeline.Abstractions;

namespace KnockoffPipeline.Hosting;

/// <summary>What a plugin says about itself.</summary>
internal static class Declaration
{
    /// <summary>The role of a plugin in words; null unless it has exactly one.</summary>
    public static string? Role(IPlugin plugin) =>
        (plugin is IGenerator, plugin is IMomentSelector, plugin is IRowSelector, plugin is IDirectSelector) switch
        {
            (true, false, false, false) => plugin switch
            {
                IFixedXGenerator => "fixed-X generator",
                IConditionalGenerator => "conditional generator",
                _ => "generator",
            },
            (false, true, false, false) => "moment selector",
            (false, false, true, false) => "row selector",
            (false, false, false, true) => "direct selector",
            _ => null,
        };

    /// <summary>What makes the declaration unusable, as the rest of a sentence about the class; null if nothing does.</summary>
    public static string? Fault(IPlugin plugin)
    {
        if (
            plugin.Info
            is not { Name: not null, Summary: not null, Options: not null, VariableKinds: not null, ResponseKinds: not null } info
        )
        {
            return "has a null in its Info.";
        }

        if (!IsName(info.Name))
            return $"is called '{info.Name}'. A name is lower-case letters, digits and hyphens, and is not 'auto'.";
        if (Role(plugin) is null)
            return "must implement exactly one of IGenerator, IMomentSelector, IRowSelector and IDirectSelector.";
        if (info.VariableKinds.Count == 0 || info.ResponseKinds.Count == 0)
            return "accepts no kind of variable, or no kind of response.";
        var names = new HashSet<string>();
        foreach (var option in info.Options)
        {
            if (!names.Add(option.Name))
                return $"declares the option '{option.Name}' twice.";
            if (
                option.Default switch
                {
                    int whole => whole,
                    double number => number,
                    _ => (double?)null,
                }
                    is { } value
                && !(value >= option.Minimum && value <= option.Maximum)
            )
            {
                return $"gives the option '{option.Name}' a default outside its bounds.";
            }
        }

        return null;
    }

    private static bool IsName(string name)
    {
        foreach (var letter in name)
        {
            if (!char.IsAsciiLetterLower(letter) && !char.IsAsciiDigit(letter) && letter != '-')
                return false;
        }

        return name is not ("" or "auto");
    }
}
