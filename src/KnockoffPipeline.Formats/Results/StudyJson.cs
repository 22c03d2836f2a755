using KnockoffPipeline.Model;

namespace KnockoffPipeline.Formats;

/// <summary>study.json, each writer beside its reader. docs/results.md describes the fields.</summary>
internal static class StudyJson
{
    public const string FileName = "study.json";
    private const int Format = 1;

    public static string Write(StudyResult study) =>
        JsonOutput.Document(Format, json =>
            json.Children("summary", study.Summary, Write)
                .Children("failures", study.Failures, Write)
                .Texts("warnings", study.Warnings)
                .Child("provenance", study.Provenance, CommonJson.Write)
        );

    public static StudyResult Read(string path) =>
        JsonInput.Read(path, Format, json => new StudyResult(
            json["summary"].List(ReadRow),
            json["failures"].List(ReadFailure),
            json["warnings"].Texts(),
            CommonJson.ReadProvenance(json["provenance"])
        ));

    private static void Write(JsonOutput json, SummaryRow row) =>
        json.Text("scenario", row.Scenario)
            .Text("method", row.Method)
            .Text("level", row.Level)
            .Whole("replicates", row.Replicates)
            .Whole("failed", row.Failed)
            .Rate("pfer", row.Pfer)
            .Rate("fdr", row.Fdr)
            .Rate("tpr", row.Tpr)
            .Rate("kfwer", row.Kfwer)
            .Child("control", row.Control, CommonJson.Write)
            .Number("seconds", row.Seconds);

    private static SummaryRow ReadRow(JsonInput json) =>
        new()
        {
            Scenario = json["scenario"].Text(),
            Method = json["method"].Text(),
            Level = json["level"].Text(),
            Replicates = json["replicates"].Whole(),
            Failed = json["failed"].Whole(),
            Pfer = ReadRate(json, "pfer"),
            Fdr = ReadRate(json, "fdr"),
            Tpr = ReadRate(json, "tpr"),
            Kfwer = ReadRate(json, "kfwer"),
            Control = json["control"].Optional is { } control ? CommonJson.ReadControl(control) : null,
            Seconds = json["seconds"].Optional?.Number() ?? 0,
        };

    private static JsonOutput Rate(this JsonOutput json, string name, Estimate? rate) =>
        json.Number(name, rate?.Mean).Number($"{name}_se", rate?.Se);

    private static Estimate? ReadRate(JsonInput json, string name) =>
        json[name].Optional is { } mean ? new Estimate(mean.Number(), json[$"{name}_se"].Optional?.Number()) : null;

    private static void Write(JsonOutput json, StudyFailure failure) =>
        json.Text("scenario", failure.Scenario)
            .Text("method", failure.Method)
            .Text("level", failure.Level)
            .Whole("replicates", failure.Replicates)
            .Text("message", failure.Message);

    private static StudyFailure ReadFailure(JsonInput json) =>
        new(
            json["scenario"].Text(),
            json["method"].Text(),
            json["level"].Text(),
            json["replicates"].Whole(),
            json["message"].Text()
        );
}
