using KnockoffPipeline.Model;
using KnockoffPipeline.Numerics;

namespace KnockoffPipeline.Tests;

/// <summary>Made-up results of any size, with any names, for the tests of the files, tables and reports.</summary>
internal static partial class SampleResults
{
    public static readonly string[] PlainNames = ["age", "dose", "weight", "smoker", "visits"];

    public static readonly string[] HostileNames =
    [
        "<script>window.ran=1</script>",
        "=1+1",
        "\"><img src=x onerror=window.ran=1>",
        "</title></svg></pre>&amp;",
        "x^{2}_{i}",
        "[red]a[/]",
        "esc\u001b[2J\u0000\nline",
        "\u202eoverride\uffff",
        "a,b;\"c\"",
        "@SUM(A1)",
    ];

    public static readonly string[] LongNames =
    [
        "How satisfied are you, all things considered, with the support that you received from your school in the last year?",
        "household_equivalised_disposable_income_after_housing_costs_wave_01",
        new('W', 300),
        "世帯の年間可処分所得（税引き後・万円）と配偶者の就業状況および扶養家族の人数",
        "Продолжительность ЕЖЕДНЕВНОЙ поездки на работу в минутах",
        "عدد سنوات التعليم المكتملة للأم",
        "ηλικία",
        "교육 수준",
    ];

    /// <summary>The path of a real result of format 1. Every later release must open these: never regenerate them.</summary>
    public static string Stored(string name) => Repository.PathOf($"tests/KnockoffPipeline.Tests/Reports/Format1/{name}");

    public static string[] Numbered(int count) => [.. Enumerable.Range(1, count).Select(number => $"marker_{number}")];

    public static RunResult Run(params string[] names)
    {
        var rng = new Rng(1);
        LevelResult[] levels = [LevelOf(Level.Within, names, rng), LevelOf(Level.Between, names, rng)];
        var data = new DataSummary
        {
            Rows = 1480,
            Clusters = 160,
            Cluster = names[^1],
            ClusterSizes = [new(1, 10), new(5, 60), new(10, 72), new(25, 18)],
            RowsDropped = 20,
            ClustersDropped = 1,
            Columns =
            [
                new(names[0], ColumnRole.Response, Level.Within, null, 20),
                .. names.Select(
                    (name, i) => new ColumnSummary(name, ColumnRole.Predictor, Level.Within, i == 1 ? ["no", names[0]] : null, 0)
                ),
                new(names[1], ColumnRole.Adjust, Level.Between, null, 0),
            ],
            SetAside = [new(names[0], "it numbers the rows")],
        };
        var terms = levels.SelectMany(level =>
            level
                .Variables.Where(variable => variable.Selected)
                .Select(variable =>
                    Term(
                        variable.Name,
                        level.Name,
                        TermRole.Selected,
                        (variable.Direction == Direction.Negative ? -1 : 1) * (0.2 + rng.NextUniform())
                    )
                )
        );
        var refit = new RefitResult(
            RefitModel.RandomIntercept,
            [Term("(Intercept)", Level.Between, TermRole.Intercept, 3), .. terms],
            0.5,
            1,
            []
        );
        return new RunResult(data, levels, refit, [$"{names[0]} varies in only 3 clusters."], ProvenanceOf(names));
    }

    public static StudyResult Study(string[] scenarios, string[] methods, string[]? levels = null)
    {
        var rng = new Rng(2);
        var rows =
            from scenario in scenarios
            from method in methods.Index()
            from level in levels ?? ["within", "between", "combined", "pooled"]
            let control = (method.Index % 8) switch
            {
                0 => null,
                6 => new Control(ControlKind.Fdr, 0.1),
                7 => new(ControlKind.Kfwer, 0.1, 2),
                _ => new(ControlKind.Pfer, 1),
            }
            select new SummaryRow
            {
                Scenario = scenario,
                Method = method.Item,
                Level = level,
                Replicates = method.Index == 1 ? 98 : 100,
                Failed = method.Index == 1 ? 2 : 0,
                Pfer = new Estimate(
                    rng.NextUniform() + (control is null || (level == "pooled" && method.Index == 2) ? 2 : 0),
                    0.08
                ),
                Fdr = new Estimate(0.1 * rng.NextUniform(), 0.01),
                Tpr = scenario == scenarios[^1] && level == "between" ? null : new Estimate(0.4 + 0.6 * rng.NextUniform(), 0.02),
                Kfwer = control?.Kind == ControlKind.Kfwer ? new Estimate(0.05, 0.02) : null,
                Control = control,
                Seconds = 0.25,
            };
        return new StudyResult(
            [.. rows],
            [new(scenarios[0], methods[1], "within", 2, "The fit did not converge.")],
            [],
            ProvenanceOf(methods)
        );
    }

    private static RefitTerm Term(string name, Level level, TermRole role, double estimate) =>
        new(name, level, role, null, estimate, 0.05, 0.06, estimate - 0.12, estimate + 0.12, 1);

    private static Provenance ProvenanceOf(string[] names) =>
        new(
            "0.1.0",
            7,
            $"{names[0]}.csv",
            new string('a', 64),
            [new("fixed-x", "0.1.0", null), new("lasso", "0.1.0", "The source of the selector.")],
            $"seed: 7\nload:\n  predictors: [{string.Join(", ", names)}]\n"
        );

    private static LevelResult LevelOf(Level level, string[] names, Rng rng) =>
        new()
        {
            Name = level,
            Rows = 1480,
            Method = new MethodUsed(
                "fixed-x",
                "lasso",
                1001,
                ErrorModel.Robust,
                level == Level.Between ? Weighting.Precision : null,
                false,
                "There are enough rows."
            ),
            Control = new Control(ControlKind.Pfer, 1),
            Threshold = 0.5,
            Guarantee = $"The sample guarantee of the {level} level.",
            LeftOut = [new(names[^1], "it does not vary at this level")],
            Variables =
            [
                .. names.Select(
                    (name, i) =>
                        Variable(
                            name,
                            level,
                            i == 2 ? 0.49
                                : i < 2 || i % 12 == 3 ? 0.6 + 0.4 * rng.NextUniform()
                                : 0.4 * Math.Pow(rng.NextUniform(), 3),
                            rng
                        )
                ),
            ],
        };

    private static VariableResult Variable(string name, Level level, double frequency, Rng rng) =>
        new()
        {
            Name = name,
            Column = name,
            Part = level == Level.Within ? Part.Within : Part.Between,
            Frequency = frequency,
            Selected = frequency >= 0.5,
            Borderline = frequency == 0.49,
            Direction = rng.NextCoin() ? Direction.Positive : Direction.Negative,
            W = new Spread(4 * frequency - 1.5, 4 * frequency - 0.5, 4 * frequency, 4 * frequency + 0.4, 4 * frequency + 1),
            KnockoffCorrelation = rng.NextUniform(),
        };
}
