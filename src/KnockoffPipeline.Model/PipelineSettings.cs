using System.Text.Json.Serialization;
using KnockoffPipeline.Abstractions;

namespace KnockoffPipeline.Model;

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

/// <summary>How a level's evidence becomes a selection: <c>aggregate.rule</c>.</summary>
internal enum Rule
{
    /// <summary>By the share of draws that select a variable; for the PFER and the k-FWER.</summary>
    Frequency,

    /// <summary>By e-values averaged over the draws; for the FDR.</summary>
    EValues,

    /// <summary>By p-values, with weights and a tilt that knockoffs supply.</summary>
    Calibrated,

    /// <summary>By p-values alone: Bonferroni, or Benjamini and Hochberg. No plugin runs.</summary>
    TTest,
}

/// <summary>The error rate to control at a level.</summary>
/// <param name="Kind">Which rate.</param>
/// <param name="Target">The PFER, the FDR, or the α of the k-FWER.</param>
/// <param name="K">The k of the k-FWER.</param>
internal sealed record Control(ControlKind Kind, double Target, [property: JsonIgnore] int K = 1)
{
    /// <summary>The greatest adjusted p-value of a firm selection.</summary>
    public const double Firm = 0.05;

    [JsonConstructor]
    public Control(ControlKind kind, double target, int? storedK)
        : this(kind, target, storedK ?? 1) { }

    /// <summary>The k as results store it: null for the other rates.</summary>
    [JsonPropertyName("k"), Bounds(1)]
    public int? StoredK => Kind == ControlKind.Kfwer ? K : null;

    /// <summary>The rule by which draws alone control this rate.</summary>
    [JsonIgnore]
    public Rule RuleForDraws => Kind == ControlKind.Fdr ? Rule.EValues : Rule.Frequency;
}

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

    /// <summary>Whether it is the method for more candidates than rows, which draws nothing.</summary>
    public bool IsConditional => Generator is IConditionalGenerator;

    /// <summary>Whether plugins get rows, and take them for independent.</summary>
    public bool UsesRows => !SamplesMoments && !IsConditional;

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

    /// <summary>With <c>generator: auto</c> under the calibrated rule, what runs in the place of both.</summary>
    public Method? Conditional { get; init; }

    /// <summary>Every method that may run, the first choice first.</summary>
    public IEnumerable<Method> Candidates => new[] { Method, Fallback, WideFallback, Conditional }.OfType<Method>();

    /// <summary>Whether the units' means of lower-level predictors are in the model.</summary>
    public bool Means { get; init; } = true;

    /// <summary><c>means: contextual</c>: a mean is judged by how its effect differs from that at the next level in.</summary>
    public bool Contextual { get; init; }

    /// <summary>Whether the rows are whitened for an AR(1) in time. Only the within level reads it.</summary>
    public bool Serial { get; init; }

    /// <summary>With <c>auto</c> resolved. A fallback goes by <see cref="Control.RuleForDraws"/> instead.</summary>
    public Rule Rule { get; init; }

    public Weighting Weights { get; init; }

    public ErrorModel Errors { get; init; }

    /// <summary>Null for the default of the method that runs.</summary>
    public int? Draws { get; init; }

    public Control Control { get; init; } = new(ControlKind.Pfer, 1);

    public double Threshold { get; init; } = 0.5;

    /// <summary>These settings once the rule is decided: one that goes by p-values no longer falls back.</summary>
    public LevelSettings Under(Rule rule) =>
        rule is Rule.Calibrated or Rule.TTest
            ? this with
            {
                Rule = rule,
                Fallback = null,
                WideFallback = null,
            }
            : this with
            {
                Rule = rule,
            };
}

/// <summary>A checked pipeline.</summary>
internal sealed record PipelineSettings(LoadSettings Load, LevelSettings Defaults)
{
    /// <summary>The whole settings of each level that <c>levels</c> names.</summary>
    public IReadOnlyDictionary<string, LevelSettings> Overrides { get; init; } = new Dictionary<string, LevelSettings>();

    public long Seed { get; init; } = 1;

    /// <summary>False for <c>by: none</c>.</summary>
    public bool ByLevel { get; init; } = true;

    /// <summary>The full paths in the <c>plugins</c> list.</summary>
    public IReadOnlyList<string> PluginFolders { get; init; } = [];

    /// <summary>Settings that are valid but have no effect.</summary>
    public IReadOnlyList<string> Warnings { get; init; } = [];

    public LevelSettings For(Level level) => Overrides.GetValueOrDefault(level.Name) ?? Defaults;

    public PipelineSettings Splitting(bool byLevel) => this with { ByLevel = byLevel };

    public PipelineSettings With(TermSettings terms) => this with { Load = Load with { Terms = terms } };

    /// <summary>The defaults and every override.</summary>
    public IEnumerable<LevelSettings> All => Overrides.Values.Prepend(Defaults);
}
