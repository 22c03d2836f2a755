using KnockoffPipeline.Model;

namespace KnockoffPipeline.Tests;

internal static partial class SampleResults
{
    public const string Promise = "The expected number of false selections here is at most 1 (PFER ≤ 1).";
    public const string Assumption = "It assumes that the model is right.";

    /// <summary>A calibrated logistic run on classes in schools, crossed with raters, that has every kind of term.</summary>
    public static RunResult Nested(string school = "school", string rater = "rater")
    {
        var (outer, crossed) = (new Level(school), new Level(rater));
        var run = Run(PlainNames);
        var data = run.Data with
        {
            Cluster = "class",
            Columns =
            [
                new("passed", ColumnRole.Response, Level.Within, ["no", "yes"], 0),
                new("hours", ColumnRole.Predictor, Level.Within, null, 0) { Label = "Hours of homework" },
                new("size", ColumnRole.Predictor, Level.Between, null, 0),
                new("private", ColumnRole.Predictor, outer, ["no", "yes"], 0),
                new("strict", ColumnRole.Predictor, crossed, null, 0),
            ],
            Groupings =
            [
                new("region", 4, false, null),
                new(school, 40, false, outer),
                new("class", 160, false, Level.Between),
                new(rater, 30, true, crossed),
            ],
            Time = new("year", 6, false, 0.42),
            RowWeights = "w",
            ClusterWeights = "cw",
            Family = Family.Binomial,
            Event = new("passed", "yes", 412),
        };
        LevelResult[] levels =
        [
            Calibrated(
                Level.Within,
                school,
                Judged("sleep", 0.4, Direction.Negative),
                Judged("hours", 3e-9),
                Judged("age", 0.004, null) with
                {
                    Kind = TermKind.Curve,
                },
                Judged("income", 0.02, null) with
                {
                    Kind = TermKind.Group,
                    Members = ["wage", "rent"],
                },
                Judged("hours:size", 0.03) with
                {
                    Kind = TermKind.Product,
                    Members = ["hours", "size"],
                },
                Judged("height", 7.5)
            ),
            Calibrated(Level.Between, school, Judged("hours", 0.01), Judged("size", 0.0501)) with
            {
                Contextual = true,
            },
            Calibrated(outer, school, Judged("private", 0.7) with { Contrast = "yes vs no", Borderline = true }),
            Calibrated(crossed, rater, Judged("strict", 2)) with
            {
                WhyEmpty = "No adjusted p-value is 1 or less.",
            },
        ];
        return run with { Data = data, Levels = levels, Warnings = [] };
    }

    private static LevelResult Calibrated(Level level, string robustBy, params VariableResult[] variables) =>
        new()
        {
            Name = level,
            Rows = 1480,
            Method = new MethodUsed("fixed-x", "lasso", 101, ErrorModel.Robust, null, false, null)
            {
                Rule = Rule.Calibrated,
                RobustBy = [robustBy],
            },
            Fit = new FitRecord(Fitting.Quadrature, Correction.Jackknife) { Random = [new("class", 0.8)] },
            Control = new Control(ControlKind.Pfer, 1),
            Guarantee = $"{Promise} {Assumption}",
            GuaranteeParts = [Promise, Assumption],
            Variables =
            [
                .. variables.Select(variable => variable with { Part = level == Level.Within ? Part.Within : Part.Between }),
            ],
        };

    private static VariableResult Judged(string name, double adjustedP, Direction? direction = Direction.Positive) =>
        new()
        {
            Name = name,
            Column = name,
            Part = Part.Whole,
            Selected = adjustedP <= 1,
            AdjustedP = adjustedP,
            PValue = adjustedP / 10,
            Frequency = 1 / (1 + adjustedP),
            Direction = direction,
            W = new Spread(-1, 0, 1 / (1 + adjustedP), 1.5, 2),
            KnockoffCorrelation = 0.3,
        };
}
