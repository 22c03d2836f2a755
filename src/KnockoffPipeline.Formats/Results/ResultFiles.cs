using KnockoffPipeline.Model;

namespace KnockoffPipeline.Formats;

/// <summary>The files in which a result is stored, as names and texts.</summary>
internal static class ResultFiles
{
    public static IEnumerable<(string Name, string Text)> ForRun(RunResult run) =>
        [(RunJson.FileName, RunJson.Write(run)), ("selection.csv", Selection(run)), ("pipeline.yaml", run.Provenance.Pipeline)];

    public static IEnumerable<(string Name, string Text)> ForStudy(StudyResult study) =>
        [(StudyJson.FileName, StudyJson.Write(study)), ("summary.csv", Summary(study))];

    private static string Selection(RunResult run) =>
        "level,variable,selected,frequency,borderline,direction,contrast,e_value,w_median,knockoff_correlation,adjusted_p,p_value\n"
        + string.Concat(
            run.Levels.SelectMany(level =>
                level.Variables.Select(variable =>
                    CsvText.Line(
                        level.Name,
                        variable.Name,
                        variable.Selected,
                        variable.Frequency,
                        variable.Borderline,
                        variable.Direction,
                        variable.Contrast,
                        variable.EValue,
                        variable.W?.Median,
                        variable.KnockoffCorrelation,
                        variable.AdjustedP,
                        variable.PValue
                    )
                )
            )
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
