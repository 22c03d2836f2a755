namespace KnockoffPipeline.Yaml;

/// <summary>Refuses the keys of a scenario that cannot go together.</summary>
internal static class ScenarioRules
{
    public static void Check(Scenario read, Problems problems)
    {
        void Refuse(bool isWrong, string message)
        {
            if (isWrong)
                problems.Add(read.Place, $"scenario '{read.Name}' {message}");
        }

        var (errors, level1) = (read.Errors, read.Predictors.Where(one => one.VariesWithin).ToList());
        SimulatedGrouping[] groupings = [.. read.Outer, .. read.Crossed];
        ClusterSizes[] counts = [read.Sizes, read.ClusterCounts, .. groupings.Select(grouping => grouping.Units)];
        Refuse(read.Predictors.Count == 0, "has no predictors. Give 'within' or 'between' a 'count'.");
        Refuse(counts.Any(sizes => sizes.Least > sizes.Most), "has a least size above its greatest.");
        Refuse(!read.IsClustered && level1.Count > 0, "has clusters of one row, so its predictors belong under 'between'.");
        Refuse(
            !read.IsClustered && (groupings.Length > 0 || read.Time is not null),
            "has clusters of one row, and so can have no 'outer', 'crossed' or 'time'. Give it a larger 'size'."
        );
        Refuse(
            read.GeneratingMeans && (read.MissingShare > 0 || level1.Exists(one => one.Shares is not null || one.IsSkewed)),
            "can use 'means: generating' only with normal level-1 predictors and no missing values."
        );
        Refuse(
            read.GeneratingMeans
                && (
                    groupings.Length + read.Products.Count > 0
                    || read is { Time: not null } or { SamplesRows: true } or { SamplesClusters: true }
                    || read.Response.Family != Family.Gaussian
                ),
            "can use 'means: generating' only with two levels, and no 'time', 'sampling', family or product."
        );
        Refuse(errors is { Window: > 1, Serial: not 0 }, "has errors with both 'serial' and 'moving-average'. Keep one.");
        Refuse(
            read.Response.Family != Family.Gaussian && errors is { TailFreedom: not null } or { RandomWalk: > 0 },
            "can have errors with 't' or 'random-walk' only for a Gaussian response."
        );
        Refuse(
            read.SamplesRows
                && (read.Response.IsPlainBinary || errors is { Serial: not 0 } or { Window: > 1 } or { RandomWalk: > 0 }),
            "can sample its rows only if their errors are independent, and not under 'response: binary'; 'binomial' will do."
        );
    }
}
