namespace KnockoffPipeline.Formats;

/// <summary>The files in which a result is stored, as names and texts.</summary>
internal static class ResultFiles
{
    /// <summary>The columns of selection.csv.</summary>
    public static IReadOnlyList<(string Name, Func<SelectionRow, object?> Value)> SelectionColumns { get; } =
    [
        ("level", row => row.Level),
        ("variable", row => row.Variable.Name),
        ("selected", row => row.Variable.Selected),
        ("frequency", row => row.Variable.Frequency),
        ("borderline", row => row.Variable.Borderline),
        ("direction", row => row.Variable.Direction),
        ("contrast", row => row.Variable.Contrast),
        ("e_value", row => row.Variable.EValue),
        ("w_median", row => row.Variable.W?.Median),
        ("knockoff_correlation", row => row.Variable.KnockoffCorrelation),
        ("adjusted_p", row => row.Variable.AdjustedP),
        ("p_value", row => row.Variable.PValue),
        ("estimate", row => row.Variable.Estimate),
        ("se", row => row.Variable.Se),
        ("corrected", row => row.Variable.Corrected),
        ("low", row => row.Variable.Low),
        ("high", row => row.Variable.High),
    ];

    public static IEnumerable<(string Name, string Text)> ForRun(RunResult run) =>
        [(RunJson.FileName, RunJson.Write(run)), ("selection.csv", Selection(run)), ("pipeline.yaml", run.Provenance.Pipeline)];

    public static IEnumerable<(string Name, string Text)> ForStudy(StudyResult study) =>
        [(StudyJson.FileName, StudyJson.Write(study)), ("summary.csv", Summary(study))];

    public static IReadOnlyList<SelectionRow> SelectionRows(RunResult run) =>
        [.. run.Levels.SelectMany(level => level.Variables.Select(variable => new SelectionRow(level.Name, variable)))];

    private static string Selection(RunResult run) =>
        $"{string.Join(',', SelectionColumns.Select(column => column.Name))}\n"
        + string.Concat(
            SelectionRows(run).Select(row => CsvText.Line([.. SelectionColumns.Select(column => column.Value(row))]))
        );

    private static string Summary(StudyResult study) =>
        "scenario,method,level,replicates,pfer,pfer_se,fdr,fdr_se,tpr,tpr_se,seconds\n"
        + string.Concat(
            study.Summary.Select(row =>
                CsvText.Line(
                    row.Scenario,
                    row.Method,
                    row.Level,
                    row.Replicates,
                    row.Pfer?.Mean,
                    row.Pfer?.Se,
                    row.Fdr?.Mean,
                    row.Fdr?.Se,
                    row.Tpr?.Mean,
                    row.Tpr?.Se,
                    row.Seconds
                )
            )
        );
}

internal sealed record SelectionRow(Level Level, VariableResult Variable);
