namespace KnockoffPipeline.Yaml;

/// <summary>The keys under <c>load</c>.</summary>
internal static class LoadKeys
{
    // Left blank, it would turn a clustered analysis into one of independent rows without a word.
    private static readonly Takes<ColumnName[]> Nesting = Takes.Columns with
    {
        Shape = new ListShape(Takes.Column.Shape) { MayNotBeBlank = true },
    };

    private static readonly Takes<Node> Weights = Takes.Either(
        Takes.Column.Shape,
        new MapShape(
            new Key("rows", new TextShape(), "The column with each row's weight."),
            new Key("clusters", new TextShape(), "The column with the weight of each innermost cluster.")
        )
    );

    private static readonly Takes<Node> Slopes = Takes.Either(
        Takes.Columns.Shape,
        new DictionaryShape(
            new EitherShape(
                Takes.Columns.Shape,
                new MapShape(
                    new Key("columns", Takes.Columns.Shape, "The columns whose slopes differ.", IsRequired: true),
                    new Key(
                        "correlated",
                        new FlagShape(),
                        "Whether the slopes and the intercept may be correlated. Default true."
                    )
                )
            )
        )
    );

    public static Block<LoadSettings> Block(bool needsFile) =>
        new Block<LoadSettings>().OfFile(needsFile).OfDesign().OfResponse().OfPredictors().OfCells();

    private static Block<LoadSettings> OfFile(this Block<LoadSettings> keys, bool needsFile) =>
        keys.Key(
                "file",
                Takes.Path,
                "The data file, relative to this one.",
                (load, file) => load with { File = file.Name, FilePlace = file.Place },
                load => load.File,
                needsFile
            )
            .Key(
                "sheet",
                Takes.Text,
                "A workbook's sheet, by name or by number from 1.",
                (load, sheet) => load with { Sheet = sheet },
                load => load.Sheet
            )
            .Key(
                "encoding",
                Takes.Text,
                "A text file's encoding, such as windows-1250.",
                (load, name) => load with { Encoding = name },
                load => load.Encoding
            )
            .Key(
                "delimiter",
                new Takes<char?>(new TextShape("one character"), ReadDelimiter),
                "The character between fields, or 'tab'.",
                (load, delimiter) => load with { Delimiter = delimiter },
                load => load.Delimiter?.ToString()
            )
            .Key(
                "decimal",
                Takes.DecimalMark,
                "The decimal mark.",
                (load, mark) => load with { DecimalMark = mark },
                load => load.DecimalMark?.ToString()
            )
            .Key(
                "header-line",
                Takes.Whole(1, 1e6),
                "The line or row of the header, from 1.",
                (load, line) => load with { HeaderLine = line },
                load => load.HeaderLine
            );

    private static Block<LoadSettings> OfDesign(this Block<LoadSettings> keys) =>
        keys.Key(
                "wide",
                Takes.Either(Takes.Columns.Shape, new DictionaryShape(Takes.Columns.Shape)),
                "Variables with a column for each period, such as score for score_2019 and score_2020; or each with its columns.",
                (load, given) => load with { Wide = ReadWide(given) },
                load =>
                    load.Wide.Any(one => one.Columns.Count > 0)
                        ? YamlText.Map([.. load.Wide.Select(one => (one.Name.Name, one.Columns))])
                        : load.Wide.Select(one => one.Name).ToList()
            )
            .Key(
                "cluster",
                Nesting,
                "The column that says which rows belong together, or several, outermost first. Leave it out for data with one level.",
                (load, nesting) => load.NestedIn(nesting),
                load => load.Outer.Count == 0 ? load.Cluster : load.Nesting
            )
            .Key(
                "crossed",
                Takes.Columns,
                "Further groupings that are not nested, such as items.",
                (load, columns) => load with { Crossed = columns },
                load => load.Crossed
            )
            .Key(
                "slopes",
                Slopes,
                "Columns whose slopes differ between the clusters; or such columns by grouping, as in {subject: [days]}.",
                (load, given) => load with { Slopes = ReadSlopes(load, given) },
                load => load.Slopes.Count == 0 ? null : YamlText.Map([.. load.Slopes.Select(WriteSlopes)])
            )
            .Key(
                "time",
                Takes.Column,
                "The column that orders a cluster's rows. It is adjusted for.",
                (load, column) => load with { Time = column },
                load => load.Time
            )
            .Key(
                "sampling-weights",
                Weights,
                "The column with the rows' sampling weights, or {rows: COLUMN, clusters: COLUMN}.",
                ReadWeights,
                load =>
                    load.ClusterWeights is null
                        ? load.RowWeights
                        : YamlText.Map(("rows", load.RowWeights), ("clusters", load.ClusterWeights))
            );

    private static Block<LoadSettings> OfResponse(this Block<LoadSettings> keys) =>
        keys.Key(
                "response",
                Takes.Column,
                "The column to explain.",
                (load, column) => load with { Response = column },
                load => load.Response,
                isRequired: true
            )
            .Key(
                "family",
                Takes.Choice<Family>(),
                "The model of the response. Default gaussian; init writes binomial for two values.",
                (load, family) => load with { Family = family, IsFamilyGiven = true },
                load => load.IsFamilyOpen ? null : load.Family
            )
            .Key(
                "event",
                Takes.Column,
                "For cox: the column with 1 for an event and 0 for a censored time.",
                (load, column) => load with { Event = column },
                load => load.Event
            )
            .Key(
                "event-value",
                Takes.Text,
                "For cox: the value of 'event' that marks one. Any other is a censored time.",
                (load, value) => load with { EventValue = value },
                load => load.EventValue
            )
            .Key(
                "start",
                Takes.Column,
                "For cox: the time after which the row is at risk.",
                (load, column) => load with { Start = column },
                load => load.Start
            )
            .Key(
                "strata",
                Takes.Columns,
                "For cox: columns whose every combination has its own baseline hazard.",
                (load, columns) => load with { Strata = columns },
                load => load.Strata
            )
            .Key(
                "trials",
                Takes.Column,
                "For binomial: the column with the trials, whose successes the response counts.",
                (load, column) => load with { Trials = column },
                load => load.Trials
            )
            .Key(
                "exposure",
                Takes.Column,
                "For poisson: the column with the time or size at risk.",
                (load, column) => load with { Exposure = column },
                load => load.Exposure
            )
            .Key(
                "offset",
                Takes.Column,
                "A column that is added to the linear predictor as it is, such as a logged exposure.",
                (load, column) => load with { Offset = column },
                load => load.Offset
            )
            .Key(
                "order",
                Takes.Texts,
                "For ordinal: the response's labels, lowest first.",
                (load, labels) => load with { Order = labels },
                load => load.Order
            );

    private static Block<LoadSettings> OfPredictors(this Block<LoadSettings> keys) =>
        keys.Key(
                "features",
                FeatureKeys.Value,
                "A second table, whose columns or rows are further candidates, such as genes or taxa.",
                (load, features) => load with { Features = features },
                load => FeatureKeys.Write(load.Features)
            )
            .Key(
                "predictors",
                Takes.Columns,
                "The candidates. Default: every other column.",
                (load, columns) => load with { Predictors = columns },
                load => load.Predictors is [] ? YamlText.None : load.Predictors
            )
            .Key(
                "exclude",
                Takes.Columns,
                "Columns that are no candidates.",
                (load, columns) => load with { Exclude = columns },
                load => load.Exclude
            )
            .Key(
                "adjust",
                Takes.Columns,
                "Columns that are always in the model and never up for selection.",
                (load, columns) => load with { Adjust = columns },
                load => load.Adjust
            )
            .Key(
                "categorical",
                Takes.Columns,
                "Columns whose values are labels, even if they look like numbers.",
                (load, columns) => load with { Categorical = columns },
                load => load.Categorical
            )
            .Key(
                "numeric",
                Takes.Columns,
                "Columns that must be numbers.",
                (load, columns) => load with { Numeric = columns },
                load => load.Numeric
            );

    private static Block<LoadSettings> OfCells(this Block<LoadSettings> keys) =>
        keys.Key(
                "missing-codes",
                Takes.Either(Takes.Texts.Shape, new DictionaryShape(Takes.Texts.Shape)),
                "Further values that mean 'missing', for all columns or by column.",
                ReadCodes,
                load =>
                    load.ColumnMissingCodes.Count == 0
                        ? load.MissingCodes
                        : YamlText.Map([.. load.ColumnMissingCodes.Select(one => (one.Column.Name, one.Codes))])
            )
            .Key(
                "not-missing",
                Takes.Texts,
                "Values such as NA that are labels here.",
                (load, labels) => load with { NotMissing = labels },
                load => load.NotMissing
            )
            .Key(
                "match-case",
                Takes.Flag,
                "Whether labels that differ only in letter case are different. Default false.",
                (load, flag) => load with { MatchCase = flag },
                load => load.MatchCase
            )
            .Key(
                "missing",
                Takes.Choice<MissingRule>(),
                "What to do about missing values. Default drop.",
                (load, rule) => load with { Missing = load.Missing with { Rule = rule } },
                load => load.Missing.Rule
            )
            .Key(
                "imputations",
                Takes.Whole(2, 200),
                "The number of completed data sets. Default 10.",
                (load, count) => load with { Missing = load.Missing with { Imputations = count } },
                load => load.Missing.Rule == MissingRule.Impute ? load.Missing.Imputations : null
            )
            .Key(
                "impute-from-response",
                Takes.Flag,
                "Whether the response helps to impute predictors. Default true.",
                (load, flag) => load with { Missing = load.Missing with { FromResponse = flag } },
                load => load.Missing.Rule == MissingRule.Impute ? load.Missing.FromResponse : null
            );

    // A plain list is of the innermost cluster. Without one, the loader says what is lacking.
    private static SlopeSettings[] ReadSlopes(LoadSettings load, Node given)
    {
        static SlopeSettings One(ColumnName grouping, Node node) =>
            node is Mapping full
                ? new(grouping, full.Names("columns"), full.Flag("correlated") ?? true)
                : new(grouping, [.. ((Sequence)node).Items.Select(NodeValues.Name)]);
        var all = given is Mapping map
            ? map.Entries.Select(entry => One(entry.Name(), entry.Value))
            : [One(load.Cluster ?? new("", given.Place), given)];
        return [.. all.Where(slopes => slopes.Columns.Count > 0)];
    }

    private static (string, object?) WriteSlopes(SlopeSettings slopes) =>
        (
            slopes.Grouping.Name,
            slopes.Correlated ? slopes.Columns : YamlText.Map(("columns", slopes.Columns), ("correlated", false))
        );

    private static LoadSettings ReadWeights(LoadSettings load, Node given)
    {
        var (rows, clusters) = given is Mapping both ? (both["rows"], both["clusters"]) : (given, null);
        return load with { RowWeights = rows?.Name(), ClusterWeights = clusters?.Name() };
    }

    private static LoadSettings ReadCodes(LoadSettings load, Node given)
    {
        if (given is not Mapping byColumn)
            return load with { MissingCodes = given.Texts() };
        return load with { ColumnMissingCodes = [.. byColumn.Entries.Select(entry => (entry.Name(), entry.Value.Texts()))] };
    }

    private static WideVariable[] ReadWide(Node given) =>
        given is Mapping listed
            ? [.. listed.Entries.Select(entry => new WideVariable(entry.Name(), listed.Names(entry.Key)))]
            : [.. ((Sequence)given).Items.Select(stem => new WideVariable(stem.Name(), []))];

    private static char? ReadDelimiter(Node node, Reading reading)
    {
        var text = node.Text() is "tab" or "\\t" ? "\t" : node.Text();
        if (text is [var only])
            return only;
        reading.Problems.Add(node.Place, $"'delimiter' takes one character or 'tab', not '{text}'.");
        return null;
    }
}
