using KnockoffPipeline.Abstractions;

namespace KnockoffPipeline.Model;

internal enum Level
{
    Within,
    Between,
    Pooled,
}

internal enum Weighting
{
    Precision,
    Size,
    Equal,
}

internal enum ErrorModel
{
    Auto,
    Independent,
    Robust,
}

internal enum ControlKind
{
    Pfer,
    Fdr,
    Kfwer,
}

/// <summary>The error rate to control at a level. FDR goes by e-values, the others by selection frequency.</summary>
/// <param name="Kind">Which rate.</param>
/// <param name="Target">The PFER, the FDR, or the α of the k-FWER.</param>
/// <param name="K">The k of the k-FWER.</param>
internal sealed record Control(ControlKind Kind, double Target, int K = 1);

/// <summary>A generator and a selector with their options. A direct selector has no generator.</summary>
internal sealed record Method(
    IGenerator? Generator,
    OptionValues? GeneratorOptions,
    ISelector Selector,
    OptionValues SelectorOptions
)
{
    /// <summary>Whether draws need no rows. Only then can errors be robust.</summary>
    public bool SamplesMoments => Generator is IFixedXGenerator && Selector is IMomentSelector;

    public int DefaultDraws =>
        Generator is null ? 1
        : SamplesMoments ? 1001
        : 31;
}

/// <summary>The stages after <c>load</c> as they apply to one level, with <c>auto</c> resolved to plugins.</summary>
internal sealed record LevelSettings(Method Method)
{
    /// <summary>With <c>generator: auto</c>, what runs when there are too few rows for a fixed-X method.</summary>
    public Method? Fallback { get; init; }

    /// <summary>What runs instead of <see cref="Fallback"/> when there are too many columns for a regression of each.</summary>
    public Method? WideFallback { get; init; }

    /// <summary>Every method that may run, the first choice first.</summary>
    public IEnumerable<Method> Candidates => new[] { Method, Fallback, WideFallback }.OfType<Method>();

    public bool Means { get; init; } = true;

    public Weighting Weights { get; init; }

    public ErrorModel Errors { get; init; }

    /// <summary>Null for the default of the method that runs.</summary>
    public int? Draws { get; init; }

    public Control Control { get; init; } = new(ControlKind.Pfer, 1);

    public double Threshold { get; init; } = 0.5;
}

/// <summary>A checked pipeline.</summary>
internal sealed record PipelineSettings(LoadSettings Load, LevelSettings Within, LevelSettings Between, LevelSettings Pooled)
{
    public long Seed { get; init; } = 1;

    /// <summary>False for <c>by: none</c>.</summary>
    public bool ByLevel { get; init; } = true;

    /// <summary>The full paths in the <c>plugins</c> list.</summary>
    public IReadOnlyList<string> PluginFolders { get; init; } = [];

    /// <summary>Settings that are valid but have no effect.</summary>
    public IReadOnlyList<string> Warnings { get; init; } = [];

    public LevelSettings For(Level level) =>
        level switch
        {
            Level.Within => Within,
            Level.Between => Between,
            _ => Pooled,
        };
}
