namespace KnockoffPipeline.Yaml;

/// <summary>The keys of the stages after <c>load</c>, which a level may override.</summary>
internal static class LevelKeys
{
    public const string Auto = "auto";

    private static readonly NumberShape Probability = new(0, 1) { Open = true };

    private static readonly MapShape Controls = new(
        new("pfer", new NumberShape(0) { Open = true }, "The expected number of false selections."),
        new("fdr", Probability, "The expected share of false selections."),
        new(
            "kfwer",
            new MapShape(
                new("k", NumberShape.Count(1, 1e6), "The number of false selections. Default 1."),
                new("alpha", Probability, "It bounds the chance of k or more.", IsRequired: true)
            ),
            "The chance of k or more false selections."
        )
    );

    /// <summary>A level that still has a fallback has made no choice, and is written with <c>auto</c>.</summary>
    public static Block<LevelSettings> Block { get; } =
        new Block<LevelSettings>()
            .Section("decompose", "How the data are split by level.", Decompose())
            .Section("knockoffs", "How knockoffs are made.", Knockoffs(), level =>
                DrawsKnockoffs(level) && level.Fallback is null
            )
            .Section("select", "How variables are scored.", Select())
            .Section("aggregate", "How the evidence becomes a selection.", Aggregate(), level =>
                level.Method.Generator is not null
            );

    private static bool DrawsKnockoffs(LevelSettings level) => level.Method.Generator is not null && level.Rule != Rule.TTest;

    private static Block<LevelSettings> Decompose() =>
        new Block<LevelSettings>()
            .Key(
                "means",
                Takes.Text with
                {
                    Shape = new FlagShape("contextual"),
                },
                "Offer the cluster means at level 2; 'contextual' judges what they add to the effect within. Default true.",
                (level, text) => level with { Means = FlagShape.Parse(text) ?? true, Contextual = FlagShape.Parse(text) is null },
                level => level.Contextual ? "contextual" : level.Means
            )
            .Key(
                "weights",
                Takes.Choice<Weighting>(),
                "The weights of clusters at level 2. Default precision.",
                (level, weights) => level with { Weights = weights },
                level => level.Weights
            )
            .Key(
                "errors",
                Takes.Choice<ErrorModel>(),
                "Whether errors may depend on each other within clusters.",
                (level, errors) => level with { Errors = errors },
                level => level.Errors
            )
            .Key(
                "serial",
                Takes.Flag,
                "Whiten a cluster's rows for serial correlation in 'load.time'. Default false.",
                (level, flag) => level with { Serial = flag },
                level => level.Serial ? true : null
            );

    private static Block<LevelSettings> Knockoffs() =>
        new Block<LevelSettings>()
            .Key("generator", new TextShape(), "auto, or a generator's name.", level => level.Method.Generator!.Info.Name)
            .Key(
                "draws",
                Takes.Whole(1, 1e6),
                "Default 201 under the calibrated rule, else 1001 for fixed-X moments and 31 for rows.",
                (level, draws) => level with { Draws = draws },
                level => level.Draws
            )
            .Key("options", new DictionaryShape(null), "The generator's options.", level => level.Method.GeneratorOptions!.All);

    private static Block<LevelSettings> Select() =>
        new Block<LevelSettings>()
            .Key("selector", new TextShape(), "auto, or a selector's name.", level => level.Rule == Rule.TTest ? null
                : level.Fallback is null ? level.Method.Selector.Info.Name
                : Auto)
            .Key("options", new DictionaryShape(null), "The selector's options.", level =>
                level.Rule == Rule.TTest || level.Fallback is not null ? null : level.Method.SelectorOptions.All
            )
            .Key(
                "control",
                new Takes<Control?>(Controls, (node, reading) => ReadControl((Mapping)node, reading.Problems)),
                "The error rate to control at each level. Default {pfer: 1}.",
                (level, control) => level with { Control = control ?? level.Control },
                level => level.Method.Generator is null ? null : Write(level.Control)
            );

    private static Block<LevelSettings> Aggregate() =>
        new Block<LevelSettings>()
            .Key(
                "rule",
                new ChoiceShape([Auto, .. RuleChoice.Names.Keys]),
                "By p-values that knockoffs calibrate, by plain p-values, by frequency (PFER, k-FWER) or by e-values (FDR).",
                level =>
                    level is { Rule: Rule.Calibrated, Fallback: not null }
                        ? Auto
                        : RuleChoice.Names.First(one => one.Value == level.Rule).Key
            )
            .Key(
                "threshold",
                Takes.Number(new NumberShape(0.01, 1)),
                "The share of draws that must select a variable. Default 0.5.",
                (level, share) => level with { Threshold = share },
                level => level.Rule is Rule.Frequency or Rule.EValues ? level.Threshold : null
            );

    private static Control? ReadControl(Mapping control, Problems problems)
    {
        if (control.Entries.Count > 1)
            problems.Add(control.Place, "'control' takes only one of pfer, fdr and kfwer.");
        if (control.Number("pfer") is { } pfer)
            return new Control(ControlKind.Pfer, pfer);
        if (control.Number("fdr") is { } fdr)
            return new Control(ControlKind.Fdr, fdr);
        var kfwer = control.Section("kfwer");
        return kfwer.Number("alpha") is { } alpha ? new Control(ControlKind.Kfwer, alpha, kfwer.Whole("k") ?? 1) : null;
    }

    private static Dictionary<string, object> Write(Control control) =>
        YamlText.Map(
            (
                YamlText.Value(control.Kind),
                control.Kind == ControlKind.Kfwer ? YamlText.Map(("k", control.K), ("alpha", control.Target)) : control.Target
            )
        );
}
