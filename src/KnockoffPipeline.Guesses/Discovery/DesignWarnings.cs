using KnockoffPipeline.Yaml;

namespace KnockoffPipeline.Guesses;

/// <summary>Puts into words what the data show of a design that the pipeline ignores.</summary>
internal sealed class DesignWarnings(TableSurvey survey)
{
    private const double ShareOfRepeatsThatMatters = 0.01;
    private readonly FoundDesign design = survey.Design;

    /// <summary>Whether a column has a warning here. A lag or a copy of the response does no harm outside the model.</summary>
    public static bool SpeaksOf(SurveyedColumn column) =>
        column.Remarks.Any(remark =>
            remark.IsOfDesign && (column.IsInModel || remark.Concern is not (Concern.Lag or Concern.Copy))
        );

    public IEnumerable<string> All()
    {
        foreach (var alike in Found().GroupBy(one => (one.Remark.Concern, Remedy: Remedy(one.Column, one.Remark.Concern))))
        {
            var what = alike.ToList() is [var (column, remark)]
                ? Fate(column, remark)
                : $"The pipeline does not allow for {SurveyWarnings.List([.. alike.Select(one => (one.Column, one.Remark.Clause))])}.";
            yield return $"{what} {alike.Key.Remedy}";
        }

        if (design.RepeatedRows > 0)
        {
            yield return $"Of the {Rows:N0} rows, {design.RepeatedRows:N0} repeat an earlier row exactly. Each counts as a further observation, "
                + "which overstates the evidence. If they are copies, as a merge can leave, remove them.";
        }
    }

    /// <summary>Clauses that follow "because".</summary>
    public IEnumerable<string> Doubts() =>
        Found()
            .Where(one => !one.Remark.IsUnsure)
            .Select(one => Doubt(one.Column, one.Remark.Concern))
            .Append(
                design.RepeatedRows >= ShareOfRepeatsThatMatters * Rows
                    ? $"{design.RepeatedRows:N0} of the {Rows:N0} rows repeat an earlier row"
                    : null
            )
            .OfType<string>();

    private int Rows => survey.Response.Column.Rows;

    private static string Fate(SurveyedColumn column, Remark remark) =>
        column switch
        {
            { SetAsideFor: not null } => $"{column.Shown} is set aside: {remark.Clause}.",
            { IsInModel: false } => $"{column.Shown} is not in the pipeline's model, but {remark.Clause}.",
            _ when remark.Concern == Concern.Time =>
                $"{column.Shown} {(remark.IsUnsure ? "may be" : "looks like")} time, and is kept as a predictor.",
            _ => $"{column.Shown} is kept as {(column.Plan.IsPredictor ? "a predictor" : "an adjuster")}, but {remark.Clause}.",
        };

    // A factor in the model has an effect for each of its groups, which takes up whatever they share.
    private static bool IsAbsorbed(SurveyedColumn column) => column is { IsInModel: true, Column.Categories: not null };

    private IEnumerable<(SurveyedColumn Column, Remark Remark)> Found() =>
        design.Columns.Where(SpeaksOf).Select(column => (column, column.Remarks.First(remark => remark.IsOfDesign)));

    private string Remedy(SurveyedColumn column, Concern concern)
    {
        var (name, nesting) = (YamlText.Value(column.Name), YamlText.Value(design.Nesting is [var only] ? only : design.Nesting));
        var (freed, amount) = (
            column.Role is Role.Excluded or Role.Predictor or Role.Adjust ? ", and list it nowhere else" : "",
            column.Column.Categories is null ? " If it is an amount, list it under 'numeric'." : ""
        );
        var harm = IsAbsorbed(column)
            ? "As a factor it hides every predictor that is constant in its groups."
            : "Rows of one group may not be independent, which the error bound assumes.";
        return concern switch
        {
            Concern.Nested => $"{harm} To allow for that, set 'cluster: {nesting}'{freed}.{amount}",
            Concern.Restart =>
                $"Different units then count as one cluster, which can reverse an effect. Set 'cluster: {nesting}'{freed}.",
            Concern.Crossed => $"{harm} To allow for that, set 'crossed: [{name}]'{freed}.{amount}",
            Concern.UnnamedGrouping =>
                "Clusters of one group may not be independent, which the error bound assumes. Add the column that names the groups, and list it first under 'cluster'.",
            Concern.Time => "Predictors that merely share a trend with the response can be selected unless time is in the model. "
                + (TimeScale.Of(column.Typed) is null ? $"Set 'adjust: [{name}]'{freed}." : $"Set 'time: {name}'{freed}."),
            Concern.Lag =>
                "Centring within clusters ties a lag to the error (Nickell's bias), so it can be selected without having any effect, and no error bound holds. List it under 'exclude'.",
            Concern.Event =>
                $"A linear model takes censored times for events. Set 'family: cox' and 'event: {name}'; or, if it is a predictor, 'family: gaussian'.",
            Concern.Start =>
                $"Without it each row counts as at risk from time 0, so whatever changes later in a person's life seems to protect. Set 'start: {name}'{freed}.",
            Concern.Copy => "It will explain the response and hide all else. List it under 'exclude'.",
            Concern.Stack =>
                "Each copy counts as further evidence, so that chance findings look firm. Keep only the original rows, with their gaps, and set 'missing: impute'.",
            _ => $"If it is one, set 'sampling-weights: {name}'{freed}. If it is a predictor, list it under 'numeric'.",
        };
    }

    private string? Doubt(SurveyedColumn column, Concern concern) =>
        concern switch
        {
            Concern.Nested or Concern.Crossed when !IsAbsorbed(column) =>
                $"the rows are grouped by {column.Shown}, which the pipeline ignores",
            Concern.Restart => $"the clusters' ids seem to start again in each {column.Shown}, which the pipeline ignores",
            Concern.UnnamedGrouping => $"the clusters come in groups that share their {column.Shown}, which the pipeline ignores",
            Concern.Time when !column.IsInModel && design.MovesWithTime =>
                $"the response moves with the time in {column.Shown}, which the pipeline ignores",
            Concern.Start => $"the rows seem to be at risk only from {column.Shown}, which the pipeline ignores",
            Concern.Stack => $"the rows are copies of each other, which {column.Shown} numbers",
            Concern.Copy => $"{column.Shown} is made from the response",
            Concern.Lag => $"{column.Shown} is a lag of the response, which centring ties to the error",
            _ => null,
        };
}
