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
            read.GeneratingMeans
                && (read.MissingShare > 0 || level1.Exists(one => one.Shares is not null || one.IsSkewed || one.Switches)),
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

        var response = read.Response;
        var (isFollowed, isCox) = (response.FollowUp != FollowUp.None, response.Family == Family.Cox);
        bool[] kinds = [response.Trials is not null, response.Cases is not null, isFollowed && !isCox];
        Refuse(
            !isCox && response is { LateEntry: > 0 } or { Strata: > 1 } or { FollowUp: FollowUp.Recurrent },
            "needs 'family: cox' for 'late-entry', 'strata' or recurrent events."
        );
        Refuse(
            response.Family != Family.Binomial && kinds.Contains(true),
            "needs 'family: binomial' for 'trials' or 'matched', and that or cox for 'follow-up'."
        );
        Refuse(kinds.Count(isSet => isSet) > 1, "can have only one of 'trials', 'matched' and 'follow-up'.");
        Refuse(response.Trials?.Least > response.Trials?.Most, "has a least number of trials above its greatest.");
        Refuse(response.Cases >= read.Sizes.Least, "needs a control in each matched set. Make 'size' larger than 'matched'.");
        Refuse(
            isFollowed && !read.IsClustered,
            "has clusters of one row, and so can have no 'follow-up'. Give it a larger 'size'."
        );
        Refuse(
            response is { HasStart: true, DistinctTimes: not null },
            "can have 'ties' only without 'follow-up' and 'late-entry'."
        );
        Refuse(isFollowed && isCox && read.Time is not null, "has its time in 'start' and 'y'. Remove 'time'.");
        Refuse(
            (isFollowed || response.Cases is not null) && (read.SamplesRows || errors is { Serial: not 0 } or { Window: > 1 }),
            "can have 'follow-up' or 'matched' only with independent errors of rows that are not sampled."
        );
        Refuse(
            read.Predictors.Any(one => one.Switches && (one.Shares is not null || one.IsSkewed)),
            "has a predictor under 'switches' that is also of another kind."
        );
        Refuse(
            read.Predictors.Any(one => one.IsFeature && (one.Shares is not null || one.Switches)),
            "can have only numbers under 'features'."
        );
    }
}
