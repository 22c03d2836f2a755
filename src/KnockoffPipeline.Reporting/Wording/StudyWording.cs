namespace KnockoffPipeline.Reporting;

/// <summary>The words for a study that the terminal and the report share.</summary>
internal static class StudyWording
{
    public const string Key =
        "PFER is the mean number of false selections, FDR their mean share of the selections, and power (TPR) the mean "
        + "share of true effects found. Monte Carlo standard errors are in brackets.";

    public const string AboveKey = "\"Above\" marks an error rate more than two standard errors above its target.";

    public static readonly TableColumn<SummaryRow> LevelColumn = new("Level", false, row => row.Level);

    /// <summary>The columns that have something to say about these rows.</summary>
    public static List<TableColumn<SummaryRow>> Columns(IReadOnlyList<SummaryRow> rows)
    {
        List<TableColumn<SummaryRow>> columns =
        [
            new("Method", false, row => row.Method),
            LevelColumn,
            new("Target", false, row =>
                row.Control is null ? "" : RunWording.Target(row.Control) + (IsAboveTarget(row) ? ", above" : "")
            ),
            new("PFER", true, row => WithError(row.Pfer, PferDecimals(rows))),
            new("FDR", true, row => WithError(row.Fdr, 3)),
        ];
        if (rows.Any(row => row.Kfwer is not null))
            columns.Add(new("k-FWER", true, row => WithError(row.Kfwer, 3)));
        columns.Add(new("Power", true, row => WithError(row.Tpr, 3)));
        columns.Add(new("Replicates", true, row => Numbers.Whole(row.Replicates)));
        if (rows.Any(row => row.Failed > 0))
            columns.Add(new("Failed", true, row => Numbers.Whole(row.Failed)));
        columns.Add(new("Seconds", true, row => Numbers.AtLeast(row.Seconds, 3)));
        return columns;
    }

    /// <summary>Two, or three where a target is so strict that two could not tell a rate from it.</summary>
    public static int PferDecimals(IEnumerable<SummaryRow> rows) =>
        rows.Any(row => row.Control is { Kind: ControlKind.Pfer, Target: < 0.5 }) ? 3 : 2;

    public static Estimate? Rate(SummaryRow row, ControlKind kind) =>
        kind switch
        {
            ControlKind.Pfer => row.Pfer,
            ControlKind.Fdr => row.Fdr,
            _ => row.Kfwer,
        };

    public static bool IsAboveTarget(SummaryRow row) =>
        row.Control is { } control && Rate(row, control.Kind) is { Se: { } se } rate && rate.Mean > control.Target + 2 * se;

    public static string WithError(Estimate? rate, int decimals) =>
        rate is null
            ? "–"
            : Numbers.AtLeast(rate.Mean, decimals) + (rate.Se is { } se ? $" ({Numbers.AtLeast(se, decimals)})" : "");

    public static string Failure(StudyFailure failure) =>
        $"{Numbers.Count(failure.Replicates, "replicate")} of {failure.Method} failed in {failure.Scenario} ({failure.Level}): {failure.Message}";
}
