using KnockoffPipeline.Abstractions;
using KnockoffPipeline.Model;

namespace KnockoffPipeline.Formats;

/// <summary>Reads the stages after <c>load</c>, of a pipeline or of a study's method, for each level.</summary>
internal sealed class StagesReader(YamlDocument document, IPluginCatalog catalog, Problems problems)
{
    private readonly MethodReader methods = new(document, catalog, problems);

    /// <summary>Null if a plugin cannot be had; the problems then say why.</summary>
    public PipelineSettings? Read(Mapping stages, LoadSettings load)
    {
        var warnings = new List<string>();
        LevelSettings? Level(string name) => ReadLevel(Override(stages, stages.Section("levels").Section(name)), warnings);
        var (within, between, pooled) = (Level("within"), Level("between"), Level("pooled"));
        return within is null || between is null || pooled is null
            ? null
            : new PipelineSettings(load, between)
            {
                Overrides = new Dictionary<string, LevelSettings> { ["within"] = within, ["pooled"] = pooled },
                ByLevel = stages.Section("decompose").Text("by") != "none",
                Warnings = [.. warnings.Distinct()],
            };
    }

    public static MissingSettings ReadMissing(Mapping load)
    {
        var usual = new MissingSettings();
        return new MissingSettings(
            load.Choice<MissingRule>("missing") ?? usual.Rule,
            load.Whole("imputations") ?? usual.Imputations,
            load.Flag("impute-from-response") ?? usual.FromResponse
        );
    }

    private static Mapping Override(Mapping stages, Mapping overrides)
    {
        // Options belong to their plugin, so a level that names another plugin does not inherit them.
        foreach (var (stage, role) in new[] { ("knockoffs", "generator"), ("select", "selector") })
        {
            if (overrides.Section(stage).Text(role) is { } name && name != (stages.Section(stage).Text(role) ?? "auto"))
                stages = stages.With(stage, stages.Section(stage).Without("options"));
        }

        return stages.Merge(overrides, "control");
    }

    private LevelSettings? ReadLevel(Mapping stages, List<string> warnings)
    {
        var (decompose, knockoffs, select) = (stages.Section("decompose"), stages.Section("knockoffs"), stages.Section("select"));
        var control = ReadControl(select.Section("control"));
        CheckRule(stages.Section("aggregate"), control, knockoffs.Whole("draws"));
        if (methods.Read(knockoffs, select) is not [var method, .. var fallbacks])
            return null;

        var usual = new LevelSettings(method);
        var errors = decompose.Choice<ErrorModel>("errors") ?? usual.Errors;
        if (errors == ErrorModel.Robust && !method.SamplesMoments)
        {
            var pair = string.Join(
                " with ",
                new IPlugin?[] { method.Generator, method.Selector }
                    .OfType<IPlugin>()
                    .Select(plugin => $"'{plugin.Info.Name}'")
            );
            problems.Add(
                decompose["errors"]!.Place,
                $"robust errors are not possible for {pair}, which assumes independent rows. They need "
                    + $"one of the generators {methods.NamesOf<IFixedXGenerator>()} and one of the selectors {methods.NamesOf<IMomentSelector>()}."
            );
        }

        if (method.Generator is null && (knockoffs.Text("generator") is not (null or "auto") || select["control"] is not null))
            warnings.Add($"'{method.Selector.Info.Name}' uses no knockoffs, so 'knockoffs' and 'control' have no effect on it.");
        return usual with
        {
            Fallback = fallbacks.ElementAtOrDefault(0),
            WideFallback = fallbacks.ElementAtOrDefault(1),
            Means = decompose.Flag("means") ?? usual.Means,
            Weights = decompose.Choice<Weighting>("weights") ?? usual.Weights,
            Errors = errors,
            Draws = knockoffs.Whole("draws"),
            Control = control ?? usual.Control,
            Rule = (control ?? usual.Control).RuleForDraws,
            Threshold = stages.Section("aggregate").Number("threshold") ?? usual.Threshold,
        };
    }

    private Control? ReadControl(Mapping control)
    {
        if (control.Entries.Count > 1)
            problems.Add(control.Place, "'control' takes only one of pfer, fdr and kfwer.");
        return control.Number("pfer") is { } pfer ? new Control(ControlKind.Pfer, pfer)
            : control.Number("fdr") is { } fdr ? new Control(ControlKind.Fdr, fdr)
            : control.Section("kfwer").Number("alpha") is { } alpha
                ? new Control(ControlKind.Kfwer, alpha, control.Section("kfwer").Whole("k") ?? 1)
            : null;
    }

    private void CheckRule(Mapping aggregate, Control? control, int? draws)
    {
        var isFdr = control?.Kind == ControlKind.Fdr;
        if (aggregate.Text("rule") == "frequency" && isFdr && draws != 1)
        {
            problems.Add(
                aggregate["rule"]!.Place,
                "selection by frequency does not control the FDR. Use 'rule: e-values', or control the pfer or kfwer."
            );
        }

        if (aggregate.Text("rule") == "e-values" && !isFdr)
            problems.Add(aggregate["rule"]!.Place, "e-values are for the FDR. Use 'control: {fdr: 0.1}', or 'rule: frequency'.");
    }
}
