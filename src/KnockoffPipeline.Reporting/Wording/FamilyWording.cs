namespace KnockoffPipeline.Reporting;

/// <summary>The words for a run's family.</summary>
/// <param name="Model">Such as "logistic model".</param>
/// <param name="Outcome">What a positive direction raises.</param>
/// <param name="Measure">"odds", "rate" or "hazard": what an exponentiated coefficient multiplies. Null for the linear model.</param>
/// <param name="Measured">That of the response, such as "the odds that union is “yes”".</param>
internal sealed record FamilyWording(string Model, string Outcome, string? Measure = null, string? Measured = null)
{
    /// <summary>A sentence on the response, for the methods paragraph.</summary>
    public string? Remark { get; private init; }

    public string? Source { get; private init; }

    public static FamilyWording Of(DataSummary data)
    {
        var (response, labels) = (DataWording.Response(data), DataWording.ResponseColumn(data)?.Categories);
        var (marked, occurred) = data.Event is { } known
            ? ($"{known.Column} is “{known.Value}”", $"occurred in {Numbers.Count(known.Count, "row")}")
            : (labels is [_, var second] ? $"{response} is “{second}”" : null, null);
        var higher = $"of a higher {response}{(labels is [.., var top] ? $" (towards “{top}”)" : "")}";
        var rate = data.Exposure is { } exposure
            ? $"the rate of {response} per unit of {exposure}"
            : $"the expected count of {response}";
        return data.Family switch
        {
            Family.Gaussian when marked is null => new("linear model", response),
            Family.Gaussian => new("linear probability model", $"the chance that {marked}"),
            Family.Binomial when data.Trials is { } trials => new(
                "logistic model",
                $"the share of {trials} that {response} counts",
                "odds",
                $"the odds that one of {trials} counts under {response}"
            )
            {
                Remark = $"The response counted the successes among the trials in {trials}.",
            },
            Family.Binomial => new("logistic model", $"the chance that {marked}", "odds", $"the odds that {marked}")
            {
                Remark = $"The event, that {marked}, {occurred}.",
            },
            Family.Poisson => new("Poisson model", rate, "rate", rate),
            Family.Ordinal => new("cumulative logit model", $"the chance {higher}", "odds", $"the odds {higher}")
            {
                Remark = labels is [var lowest, .., var highest]
                    ? $"The response had {labels.Count} ordered categories, from “{lowest}” to “{highest}”."
                    : null,
            },
            Family.Cox => new("Cox model", $"the hazard that {marked}", "hazard", $"the hazard that {marked}")
            {
                Remark = $"The event, that {marked}, {occurred}; the other times were censored.",
                Source = References.Cox,
            },
        };
    }
}
