using System.Text.RegularExpressions;

namespace KnockoffPipeline.Guesses;

/// <summary>Tells sampling weights from other positive numbers, of which a body's weight is one.</summary>
internal static partial class WeightSigns
{
    private const int MostOutcomes = 12;

    public static Finding? Find(SurveyedColumn column)
    {
        if (column is not { Typed.Kind: ColumnKind.Numbers, Plan.Type: DeclaredType.None })
            return null;
        if (column.Profile is not { Least: >= 0, Filled: >= 30 } profile)
            return null;
        if (IsSurveyName(column.Name) || IsSurveyName(column.Column.Label ?? ""))
        {
            return new Finding(
                column,
                new Remark(Concern.Weight, "it looks like a sampling weight, being positive and named as surveys name one")
                {
                    Disqualifies = true,
                }
            );
        }

        // Weights are often scaled to add up to the number of rows. So is any ratio to a mean, which stays a predictor.
        if (profile.Least is 0 or > 0.9 || profile.Most < 1.1)
            return null;
        var (sum, squares) = (0.0, 0.0);
        foreach (var value in column.Column.Values)
            (sum, squares) = double.IsNaN(value) ? (sum, squares) : (sum + value, squares + ((value - 1) * (value - 1)));
        return
            Math.Abs(sum - profile.Filled) < 0.002 * Math.Sqrt(squares)
            || (Math.Abs((sum / profile.Filled) - 1) < 0.3 && AnyWeight().IsMatch(column.Name))
            ? new Finding(
                column,
                new Remark(Concern.Weight, "it looks like a sampling weight, being positive with a mean near 1")
            )
            : null;
    }

    /// <summary>
    /// The counts of a frequency table: without them no two rows are equal, and rows differ in the response alone. Sets that are
    /// matched look so too, which is why a name must say it.
    /// </summary>
    public static Finding? FindCounts(SurveyedColumn column, List<SurveyedColumn> columns)
    {
        if (
            column is not { Typed.Kind: ColumnKind.Numbers, Plan.Type: DeclaredType.None, Profile.Least: >= 0 }
            || !ColumnNames.Says(
                column.Name,
                "freq frequency frequencies fweight count counts n f w wt weight num number cases total anzahl"
            )
            || !column.Profile.AllWhole
        )
        {
            return null;
        }

        var others = columns.FindAll(other => other != column && other.IsInModel);
        var (rows, patterns) = (column.Column.Rows, others.FindAll(other => other.Role != Role.Response));
        return
            RepeatedRows.Ties(patterns, rows).Repeats >= rows / 4
            && RepeatedRows.Ties(others, rows).Repeats == 0
            && columns.Find(other => other.Role == Role.Response)!.Profile.Distinct(MostOutcomes) <= MostOutcomes
            ? new Finding(
                column,
                new Remark(Concern.Weight, "it looks like the count of the observations that each row stands for")
                {
                    Disqualifies = true,
                }
            )
            : null;
    }

    // The letter spares most runs the start-up of the pattern.
    private static bool IsSurveyName(string name) =>
        name.Contains('w', StringComparison.OrdinalIgnoreCase) && SurveyName().IsMatch(name);

    // Such as pweight, final_wgt, survey weight, W_FSTUWT, WTMEC2YR, PERWT, pspwght and TOTWGT.
    [GeneratedRegex(
        @"^(p|d|an|ip|samp|sampl(e|ing)|svy|survey|design|final|fnl|fin|person|per|hh|household|pop|population|psp|tot|sen|hou|sch|stu|student|base|post.?strat\w*|panel|cross|long)[ _.-]?(weights?|wgh?t|wt)[ _.-]?[0-9]*$|^w_\w+wt[0-9]*$|^wt(mec|int|ss|fa|final)\w*$|^i?pw$",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex SurveyName();

    [GeneratedRegex("weight|wgh?t|wt$|^wt|^w$|gewicht|poids|pond|peso|vikt|waga", RegexOptions.IgnoreCase)]
    private static partial Regex AnyWeight();
}
