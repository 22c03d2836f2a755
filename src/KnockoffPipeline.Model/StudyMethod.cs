using System.Globalization;

namespace KnockoffPipeline.Model;

/// <summary>A method of a study.</summary>
/// <param name="Name">Its name in the results.</param>
/// <param name="Settings">Its stages, with the keys of <c>load</c> and <c>terms</c> that it sets itself.</param>
/// <param name="DrawsKey">Equal for methods that differ only in target or aggregation, and so share their fits and draws.</param>
/// <param name="Designs">By the name of each scenario that it runs on: the groupings, time, weights and family that it uses there.</param>
internal sealed record StudyMethod(
    string Name,
    PipelineSettings Settings,
    string DrawsKey,
    IReadOnlyDictionary<string, LoadSettings> Designs
)
{
    public bool RunsOn(Scenario scenario) => Designs.ContainsKey(scenario.Name);

    public PipelineSettings SettingsFor(Scenario scenario) => Settings with { Load = Designs[scenario.Name] };

    /// <summary>A simulated table with only as much of its design as this method uses.</summary>
    /// <param name="scenario">What made the table.</param>
    /// <param name="table">With its whole design.</param>
    /// <param name="time">Each row's.</param>
    public Table View(Scenario scenario, Table table, double[] time)
    {
        var load = Designs[scenario.Name];
        static Column[] Named(IEnumerable<Column> columns, IEnumerable<ColumnName> names) =>
            [.. columns.Where(column => names.Any(name => name.Name == column.Name))];
        return table with
        {
            Response = load.Family == table.Family ? table.Response : table.Response with { Categories = null },
            Adjust = load.Adjust.Count == 0 ? [] : [AsFactor(time)],
            Outer = Named(table.Outer, load.Outer),
            Crossed = Named(table.Crossed, load.Crossed),
            Time = load.Time is null ? null : new Column(Scenario.TimeColumn, time),
            RowWeights = load.RowWeights is null ? null : table.RowWeights,
            ClusterWeights = load.ClusterWeights is null ? null : table.ClusterWeights,
            Family = load.Family,
            Event = load.Event is null ? null : table.Event,
            Start = load.Start is null ? null : table.Start,
            Strata = Named(table.Strata, load.Strata),
            Trials = load.Trials is null ? null : table.Trials,
            Exposure = load.Exposure is null ? null : table.Exposure,
            Offset = load.Offset is null ? null : table.Offset,
        };
    }

    private static Column AsFactor(double[] time)
    {
        double[] times = [.. time.Distinct().Order()];
        return new Column(
            Scenario.TimeColumn,
            Array.ConvertAll(time, value => (double)Array.BinarySearch(times, value)),
            Array.ConvertAll(times, value => value.ToString(CultureInfo.InvariantCulture))
        );
    }
}
