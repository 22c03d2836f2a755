using KnockoffPipeline.Core;
using KnockoffPipeline.Hosting;
using KnockoffPipeline.Model;
using KnockoffPipeline.Yaml;

namespace KnockoffPipeline.Tests;

/// <summary>The stages in this process, on simulated tables. YAML is given as the inside of one flow mapping.</summary>
internal static class Stages
{
    public static RunContext Context(long seed = 1, int threads = 1, bool explain = true) =>
        new Execution(threads).Context(seed, Bundled.Catalog, explain);

    public static StudySettings Study(string scenario, params string[] methods)
    {
        var listed = string.Join(", ", methods.Select((method, index) => $"{{name: m{index}, {method}}}"));
        var problems = new Problems();
        var document = new YamlDocument(
            $"scenarios: [{{name: s, {scenario}}}]\nmethods: [{listed}]",
            "study.yaml",
            Repository.Root
        );
        var (study, _) = StudyReader.Parse(document, _ => Bundled.Catalog, problems);
        problems.ThrowIfAny();
        return study;
    }

    public static PipelineSettings Settings(string stages = "") =>
        Study("within: {count: 9}, between: {count: 9}", stages).Methods[0].Settings;

    public static Table Simulate(string scenario, int replicate = 1)
    {
        var study = Study(scenario);
        return Core.Study.data(study, study.Scenarios[0], replicate).Table;
    }

    public static LevelResult[] Select(Table table, string stages = "", int threads = 1, long seed = 1) =>
        [.. Pipeline.run(Context(seed, threads), Settings(stages), [], table).Levels];

    public static Estimation Estimation(Table table, Level level, string stages = "")
    {
        var (settings, context) = (Settings(stages), Context());
        var loaded = Load.run(context, settings, table);
        return EstimateModule
            .run(context, settings, loaded.IsImputed, Decompose.run(context, settings, loaded))
            .First(estimation => estimation.Level == level);
    }

    public static Regression Regression(Table table, Level level, string stages = "") =>
        Estimation(table, level, stages).Regression.Value;

    public static Fitted Fitted(Table table, Level level, string stages = "") =>
        Estimation(table, level, stages).Fitted.Value.Value.ResultValue;

    /// <summary>Each method's summary at one level.</summary>
    public static SummaryRow[] Rates(string scenario, int replicates, string level, params string[] methods)
    {
        var study = Study(scenario, methods);
        var all = Enumerable
            .Range(1, replicates)
            .Select(number => Core.Study.replicate(Context(explain: false), study, study.Scenarios[0], number));
        var result = StudySummary.summarise(study, all, null);
        Assert.Empty(result.Failures);
        return [.. result.Summary.Where(row => row.Level == level)];
    }

    public static Table WithPredictors(this Table table, params Column[] more) =>
        table with
        {
            Predictors = [.. table.Predictors, .. more],
        };

    public static Column Map(this Column column, Func<double, int, double> change) =>
        column with
        {
            Values = [.. column.Values.Select(change)],
        };

    public static string[] Selected(this LevelResult level) =>
        [.. level.Variables.Where(variable => variable.Selected).Select(variable => variable.Name)];

    public static double[] Frequencies(this IEnumerable<LevelResult> levels) =>
        [.. levels.SelectMany(level => level.Variables).Select(variable => variable.Frequency)];
}
