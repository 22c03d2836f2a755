using KnockoffPipeline.Yaml;

namespace KnockoffPipeline.Guesses;

/// <summary>What the user said about a file, completed by the design that its data show.</summary>
/// <param name="Survey">The file as the completed settings read it.</param>
/// <param name="Reasons">Why a column has a role that the user did not give it, by its name.</param>
internal sealed record Proposal(TableSurvey Survey, IReadOnlyDictionary<string, string> Reasons)
{
    // Ids that start again hide the groupings, and those hide the time.
    private const int MostRounds = 3;

    /// <summary>Why the features have a transform or a filter that the user did not give.</summary>
    public string? FeatureReason { get; private init; }

    public static Proposal For(LoadSettings given, CancellationToken cancellation)
    {
        var problems = new Problems();
        // A wide table gets its cluster and its time once its header is read.
        new DesignRules(new Mapping("", []), given with { Wide = [] }, problems).CheckRoles();
        problems.ThrowIfAny();
        var (survey, reasons) = (TableLoader.Survey(given, cancellation), new Dictionary<string, string>());
        var features = survey.Features?.Table;
        var advice = features is null ? null : FeatureAdvice.For(features, survey.Load.Features!);
        survey = advice is null
            ? survey
            : TableLoader.Survey(survey.Load with { Features = advice.Settings }, cancellation, features);
        for (var round = 0; round < MostRounds && Adoptable(survey) is { Count: > 0 } found; round++)
        {
            try
            {
                survey = TableLoader.Survey(Adopt(survey, found), cancellation, features);
                found.ForEach(finding => reasons[finding.Column.Name] = finding.Remark.Clause);
            }
            catch (InputException)
            {
                // Such as a table with no other predictor. What was found stays among the warnings.
                break;
            }
        }

        return new Proposal(WithFamily(WithoutEchoes(survey)), reasons) { FeatureReason = advice?.Reason };
    }

    /// <summary>Names the columns that a guess has taken out of the selection; null if there are none.</summary>
    public string? Warning()
    {
        List<(SurveyedColumn, string)> taken =
        [
            .. Survey
                .Columns.Where(column => Reasons.ContainsKey(column.Name))
                .Select(column => (column, $"under '{YamlText.Value(column.Role)}'")),
        ];
        return taken.Count == 0
            ? null
            : $"Found to be part of the design, and so not up for selection: {SurveyWarnings.List(taken)}. "
                + "To judge such a column instead, take it out of that key in the pipeline, and list an amount under 'numeric'.";
    }

    private static List<Finding> Adoptable(TableSurvey survey) =>
        [
            .. survey
                .Columns.Where(column => column.Role == Role.Candidate)
                .SelectMany(column => column.Remarks.Select(remark => new Finding(column, remark)))
                .Where(finding =>
                    finding.Remark.Concern is Concern.Nested or Concern.Restart
                    || (
                        finding is
                        { Remark: { Concern: Concern.Time, IsUnsure: false }, Column.Plan.Type: not DeclaredType.Numeric }
                    )
                    || (finding.Remark.Concern == Concern.Crossed && Estimators.Allow(survey.Load.Family, Feature.Crossed))
                    || (finding.Remark.Concern == Concern.Start && survey.Load.Event is not null)
                ),
        ];

    private static LoadSettings Adopt(TableSurvey survey, List<Finding> found)
    {
        var load = survey.Load;
        var nested = survey
            .Columns.Where(column => column.Role == Role.Cluster)
            .Concat(found.Select(finding => finding.Column))
            .Select(column => column.Name);
        load = load.NestedIn([.. survey.Design.Nesting.Intersect(nested).Select(name => new ColumnName(name))]);
        foreach (var (column, remark) in found)
        {
            var name = new ColumnName(column.Name);
            load = remark.Concern switch
            {
                Concern.Crossed => load with { Crossed = [.. load.Crossed, name] },
                Concern.Start => load with { Start = name },
                Concern.Time when TimeScale.Of(column.Typed) is null => load with { Adjust = [.. load.Adjust, name] },
                Concern.Time => load with { Time = name },
                _ => load,
            };
        }

        return load;
    }

    // A run leaves a lag or a copy of the response in, with a warning. The pipeline that is written here does not.
    private static TableSurvey WithoutEchoes(TableSurvey survey)
    {
        SurveyedColumn SetAside(SurveyedColumn column) =>
            (column.Find(Concern.Lag) ?? column.Find(Concern.Copy)) is { } echo && survey.ReasonToExclude(column) is not null
                ? column with
                {
                    Remarks = [echo with { Disqualifies = true }],
                }
                : column;
        return survey with { Design = survey.Design with { Columns = [.. survey.Columns.Select(SetAside)] } };
    }

    // Two values pass the family's check as they are, so the file need not be read again.
    private static TableSurvey WithFamily(TableSurvey survey) =>
        survey.Load.IsFamilyOpen
        && survey.Response.Profile.Distinct(2) == 2
        && Estimators.Allow(Family.Binomial, Estimators.Needs(survey.Load))
            ? survey with
            {
                Load = survey.Load with { Family = Family.Binomial },
            }
            : survey;
}
