using KnockoffPipeline.Abstractions;

namespace KnockoffPipeline.Formats;

/// <summary>The keys of a pipeline.</summary>
internal static class PipelineShape
{
    public const int Format = 1;

    private static readonly TextShape Text = new();
    private static readonly ListShape Texts = new(Text);
    private static readonly NumberShape Probability = new(0, 1) { Open = true };

    /// <summary>The keys that a pipeline and a study both start with.</summary>
    public static Key[] Heading { get; } =
    [
        new("format", NumberShape.Count(1, int.MaxValue), "The version of this file's format."),
        new("seed", NumberShape.Count(-9e15, 9e15), "Fixes every random choice. Default 1."),
        new("plugins", Texts, "Further folders of plugins, relative to this file. Their code runs with your rights."),
    ];

    public static Key[] MissingKeys { get; } =
    [
        new("missing", new ChoiceShape("drop", "impute", "fail"), "What to do about missing values. Default drop."),
        new("imputations", NumberShape.Count(2, 200), "The number of completed data sets. Default 10."),
        new("impute-from-response", new FlagShape(), "Whether the response helps to impute predictors. Default true."),
    ];

    public static MapShape Pipeline(bool needsFile, IReadOnlyList<IPlugin> plugins) =>
        new([
            .. Heading,
            new("load", Load(needsFile), "It names the data file and the response.", IsRequired: true),
            .. Stages(plugins),
        ]);

    /// <summary>The stages after <c>load</c>, with their overrides. Only the schema uses the plugins.</summary>
    public static Key[] Stages(IReadOnlyList<IPlugin> plugins)
    {
        var level = new MapShape(LevelStages([], plugins));
        return
        [
            .. LevelStages(
                [new("by", new ChoiceShape("level", "none"), "Select at each level, or on all rows at once for comparison.")],
                plugins
            ),
            new(
                "levels",
                new MapShape(
                    new("within", level, "Level 1."),
                    new("between", level, "Level 2."),
                    new("pooled", level, "Data with one level, or 'by: none'.")
                ),
                "Overrides for one level, merged key by key."
            ),
        ];
    }

    public static MapShape Options(PluginInfo plugin) =>
        new([
            .. plugin.Options.Select(option => new Key(
                option.Name,
                option.Kind switch
                {
                    OptionKind.WholeNumber => NumberShape.Count(option.Minimum, option.Maximum),
                    OptionKind.Number => new NumberShape(option.Minimum, option.Maximum),
                    OptionKind.Flag => new FlagShape(),
                    OptionKind.Choice => new ChoiceShape(option.Choices),
                    _ => new TextShape("one value"),
                },
                option.Help,
                option.Default is null
            )),
        ]);

    private static MapShape Load(bool needsFile) =>
        new([
            new("file", new TextShape("one path"), "The data file, relative to this one.", needsFile),
            new("cluster", Text, "The column that says which rows belong together. Leave it out for data with one level."),
            new("response", Text, "The column to explain.", IsRequired: true),
            new("predictors", Texts, "The candidates. Default: every other column."),
            new("exclude", Texts, "Columns that are no candidates."),
            new("adjust", Texts, "Columns that are always in the model and never up for selection."),
            new("categorical", Texts, "Columns whose values are labels, even if they look like numbers."),
            new("numeric", Texts, "Columns that must be numbers."),
            .. MissingKeys,
            new(
                "missing-codes",
                new EitherShape(Texts, new DictionaryShape(Texts)),
                "Further values that mean 'missing', for all columns or by column."
            ),
            new("not-missing", Texts, "Values such as NA that are labels here."),
            new("match-case", new FlagShape(), "Whether labels that differ only in letter case are different. Default false."),
            new("sheet", Text, "A workbook's sheet, by name or by number from 1."),
            new("encoding", Text, "A text file's encoding, such as windows-1250."),
            new("delimiter", new TextShape("one character"), "The character between fields, or 'tab'."),
            new("decimal", new ChoiceShape(".", ",", "point", "comma"), "The decimal mark."),
            new("header-line", NumberShape.Count(1, 1e6), "The line or row of the header, from 1."),
        ]);

    private static Key[] LevelStages(Key[] splitting, IReadOnlyList<IPlugin> plugins) =>
        [
            new(
                "decompose",
                new MapShape([
                    .. splitting,
                    new("means", new FlagShape(), "Offer the cluster means at level 2. Default true."),
                    new(
                        "weights",
                        new ChoiceShape("precision", "size", "equal"),
                        "The weights of clusters at level 2. Default precision."
                    ),
                    new(
                        "errors",
                        new ChoiceShape("auto", "independent", "robust"),
                        "Whether errors may depend on each other within clusters."
                    ),
                ]),
                "How the data are split by level."
            ),
            new(
                "knockoffs",
                new MapShape(
                    new("generator", Text, "auto, or a generator's name."),
                    new("draws", NumberShape.Count(1, 1e6), "Default 1001 for fixed-X moments, else 31."),
                    new("options", new DictionaryShape(null), "The generator's options.")
                )
                {
                    Refine = (schema, grids) => YamlSchema.AddPlugins(schema, grids, "generator", plugins.OfType<IGenerator>()),
                },
                "How knockoffs are made."
            ),
            new(
                "select",
                new MapShape(
                    new("selector", Text, "auto, or a selector's name."),
                    new("options", new DictionaryShape(null), "The selector's options."),
                    new("control", Control(), "The error rate to control at each level. Default {pfer: 1}.")
                )
                {
                    Refine = (schema, grids) => YamlSchema.AddPlugins(schema, grids, "selector", plugins.OfType<ISelector>()),
                },
                "How variables are scored."
            ),
            new(
                "aggregate",
                new MapShape(
                    new(
                        "rule",
                        new ChoiceShape("auto", "frequency", "e-values"),
                        "Frequency for the PFER and the k-FWER, e-values for the FDR."
                    ),
                    new("threshold", new NumberShape(0.01, 1), "The share of draws that must select a variable. Default 0.5.")
                ),
                "How draws are combined."
            ),
        ];

    private static MapShape Control() =>
        new(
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
}
