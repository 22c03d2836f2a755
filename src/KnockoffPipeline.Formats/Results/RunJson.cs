using KnockoffPipeline.Model;

namespace KnockoffPipeline.Formats;

/// <summary>result.json, each writer beside its reader. docs/results.md describes the fields.</summary>
internal static class RunJson
{
    public const string FileName = "result.json";
    private const int Format = 1;

    public static string Write(RunResult run) =>
        JsonOutput.Document(Format, json =>
            json.Child("data", run.Data, Write)
                .Children("levels", run.Levels, Write)
                .Child("refit", run.Refit, Write)
                .Texts("warnings", run.Warnings)
                .Child("provenance", run.Provenance, CommonJson.Write)
        );

    public static RunResult Read(string path) =>
        JsonInput.Read(path, Format, json => new RunResult(
            ReadData(json["data"]),
            json["levels"].List(ReadLevel),
            json["refit"].Optional is { } refit ? ReadRefit(refit) : null,
            json["warnings"].Texts(),
            CommonJson.ReadProvenance(json["provenance"])
        ));

    private static void Write(JsonOutput json, DataSummary data) =>
        json.Whole("rows", data.Rows)
            .Whole("clusters", data.Clusters)
            .Text("cluster", data.Cluster)
            .Children("cluster_sizes", data.ClusterSizes, (item, count) =>
                item.Whole("size", count.Size).Whole("clusters", count.Clusters)
            )
            .Whole("rows_dropped", data.RowsDropped)
            .Whole("clusters_dropped", data.ClustersDropped)
            .Whole("imputations", data.Imputations)
            .Children("columns", data.Columns, Write)
            .Children("set_aside", data.SetAside, Write);

    private static DataSummary ReadData(JsonInput json) =>
        new()
        {
            Rows = json["rows"].Whole(),
            Clusters = json["clusters"].Optional?.Whole(),
            Cluster = json["cluster"].Optional?.Text(),
            ClusterSizes = json["cluster_sizes"]
                .List(item => new SizeCount(item["size"].Whole(least: 1), item["clusters"].Whole(least: 1))),
            RowsDropped = json["rows_dropped"].Whole(),
            ClustersDropped = json["clusters_dropped"].Whole(),
            Imputations = json["imputations"].Whole(),
            Columns = json["columns"].List(ReadColumn),
            SetAside = json["set_aside"].List(ReadLeftOut),
        };

    private static void Write(JsonOutput json, ColumnSummary column) =>
        json.Text("name", column.Name)
            .Word("role", column.Role)
            .Text("level", column.Level.Name)
            .Texts("categories", column.Categories)
            .Whole("missing", column.Missing);

    private static ColumnSummary ReadColumn(JsonInput json) =>
        new(
            json["name"].Text(),
            json["role"].Word<ColumnRole>(),
            new Level(json["level"].Text()),
            json["categories"].Optional?.Texts(),
            json["missing"].Whole()
        );

    private static void Write(JsonOutput json, LeftOut leftOut) => json.Text("name", leftOut.Name).Text("reason", leftOut.Reason);

    private static LeftOut ReadLeftOut(JsonInput json) => new(json["name"].Text(), json["reason"].Text());

    private static void Write(JsonOutput json, LevelResult level) =>
        json.Text("name", level.Name.Name)
            .Whole("rows", level.Rows)
            .Child("method", level.Method, Write)
            .Child("control", level.Control, CommonJson.Write)
            .Number("threshold", level.Threshold)
            .Number("e_value_threshold", level.EValueThreshold)
            .Text("guarantee", level.Guarantee)
            .Text("why_empty", level.WhyEmpty)
            .Children("variables", level.Variables, Write)
            .Children("left_out", level.LeftOut, Write)
            .Texts("warnings", level.Warnings);

    private static LevelResult ReadLevel(JsonInput json) =>
        new()
        {
            Name = new Level(json["name"].Text()),
            Rows = json["rows"].Whole(),
            Method = json["method"].Optional is { } method ? ReadMethod(method) : null,
            Control = CommonJson.ReadControl(json["control"]),
            Threshold = json["threshold"].Optional?.Share(),
            EValueThreshold = json["e_value_threshold"].Optional?.Number(),
            Guarantee = json["guarantee"].Optional?.Text(),
            WhyEmpty = json["why_empty"].Optional?.Text(),
            Variables = json["variables"].List(ReadVariable),
            LeftOut = json["left_out"].List(ReadLeftOut),
            Warnings = json["warnings"].Texts(),
        };

    private static void Write(JsonOutput json, MethodUsed method) =>
        json.Text("generator", method.Generator)
            .Text("selector", method.Selector)
            .Whole("draws", method.Draws)
            .Word("errors", method.Errors)
            .Word("weights", method.Weights)
            .Flag("fallback", method.IsFallback)
            .Text("reason", method.Reason);

    private static MethodUsed ReadMethod(JsonInput json) =>
        new(
            json["generator"].Optional?.Text(),
            json["selector"].Text(),
            json["draws"].Whole(),
            json["errors"].Word<ErrorModel>(),
            json["weights"].Optional?.Word<Weighting>(),
            json["fallback"].Flag(),
            json["reason"].Optional?.Text()
        );

    private static void Write(JsonOutput json, VariableResult variable) =>
        json.Text("name", variable.Name)
            .Flag("selected", variable.Selected)
            .Number("frequency", variable.Frequency)
            .Flag("borderline", variable.Borderline)
            .Text("column", variable.Column)
            .Word("part", variable.Part)
            .Word("direction", variable.Direction)
            .Text("contrast", variable.Contrast)
            .Number("e_value", variable.EValue)
            .Child("w", variable.W, Write)
            .Number("knockoff_correlation", variable.KnockoffCorrelation);

    private static VariableResult ReadVariable(JsonInput json) =>
        new()
        {
            Name = json["name"].Text(),
            Selected = json["selected"].Flag(),
            Frequency = json["frequency"].Share(),
            Borderline = json["borderline"].Flag(),
            Column = json["column"].Text(),
            Part = json["part"].Word<Part>(),
            Direction = json["direction"].Optional?.Word<Direction>(),
            Contrast = json["contrast"].Optional?.Text(),
            EValue = json["e_value"].Optional?.Number(),
            W = json["w"].Optional is { } w ? ReadSpread(w) : null,
            KnockoffCorrelation = json["knockoff_correlation"].Optional?.Number(),
        };

    private static void Write(JsonOutput json, Spread w) =>
        json.Number("q05", w.Low)
            .Number("q25", w.LowerQuartile)
            .Number("q50", w.Median)
            .Number("q75", w.UpperQuartile)
            .Number("q95", w.High);

    private static Spread ReadSpread(JsonInput json) =>
        new(json["q05"].Number(), json["q25"].Number(), json["q50"].Number(), json["q75"].Number(), json["q95"].Number());

    private static void Write(JsonOutput json, RefitResult refit) =>
        json.Word("model", refit.Model)
            .Children("terms", refit.Terms, Write)
            .Number("sd_cluster", refit.SdCluster)
            .Number("sd_residual", refit.SdResidual)
            .Number("icc", refit.Icc)
            .Texts("notes", refit.Notes);

    private static RefitResult ReadRefit(JsonInput json) =>
        new(
            json["model"].Word<RefitModel>(),
            json["terms"].List(ReadTerm),
            json["sd_cluster"].Optional?.Number(),
            json["sd_residual"].Optional?.Number(),
            json["notes"].Texts()
        );

    private static void Write(JsonOutput json, RefitTerm term) =>
        json.Text("name", term.Name)
            .Text("level", term.Level.Name)
            .Word("role", term.Role)
            .Text("contrast", term.Contrast)
            .Number("estimate", term.Estimate)
            .Number("se", term.Se)
            .Number("robust_se", term.RobustSe)
            .Number("low", term.Low)
            .Number("high", term.High)
            .Number("sd", term.Sd);

    private static RefitTerm ReadTerm(JsonInput json) =>
        new(
            json["name"].Text(),
            new Level(json["level"].Text()),
            json["role"].Word<TermRole>(),
            json["contrast"].Optional?.Text(),
            json["estimate"].Number(),
            json["se"].Number(),
            json["robust_se"].Number(),
            json["low"].Number(),
            json["high"].Number(),
            json["sd"].Number()
        );
}
