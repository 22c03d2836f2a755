using System.Globalization;
using System.Text;
using KnockoffPipeline.Formats;
using KnockoffPipeline.Model;
using KnockoffPipeline.Yaml;

namespace KnockoffPipeline.Guesses;

/// <summary>The commented pipeline that <c>knockoff init</c> prints. It is all ASCII, which no shell's redirection can garble.</summary>
internal sealed class StarterPipeline
{
    private const int CommentColumn = 30;
    private readonly StringBuilder text = new();
    private readonly TableSurvey survey;
    private readonly LoadSettings load;
    private readonly IReadOnlyDictionary<string, string> reasons;

    private StarterPipeline(Proposal proposal) =>
        (survey, load, reasons) = (proposal.Survey, proposal.Survey.Load, proposal.Reasons);

    public static string Write(Proposal proposal)
    {
        var pipeline = new StarterPipeline(proposal);
        pipeline.Line("# Save this as pipeline.yaml, check it, then run: knockoff run pipeline.yaml");
        pipeline.Line("format: 1");
        pipeline.Line("seed: 1");
        pipeline.Line("load:");
        pipeline.WriteFile();
        pipeline.WriteDesign();
        pipeline.WriteResponse();
        pipeline.WritePredictors();
        pipeline.WriteMissing();
        pipeline.Line("select:");
        pipeline.Line(
            "  control: {pfer: 1}",
            $"at most 1 false selection expected{(pipeline.survey.Cluster is null ? "" : " at each level")}; or {{fdr: 0.1}}"
        );
        return pipeline.text.ToString();
    }

    private void WriteFile()
    {
        Line("  # A full path, so that this file works from any folder. A relative path starts from this file's folder.");
        Key("file", load.File);
        Key("sheet", load.Sheet);
        Key("encoding", load.Encoding);
        Key("delimiter", load.Delimiter == '\t' ? "tab" : load.Delimiter?.ToString());
        Key("decimal", survey.DecimalMark?.ToString());
        Key("header-line", load.HeaderLine);
        Key(
            "wide",
            load.Wide.Select(variable => variable.Name).ToList(),
            "each has a column for each period, and becomes one column"
        );
    }

    private void WriteDesign()
    {
        if (survey.Cluster is not { } cluster)
        {
            Line("  # cluster: COLUMN", "if the rows come in groups; without it they count as independent");
        }
        else
        {
            var nesting = Names(Role.Cluster);
            var sizes = $"{cluster.Categories!.Count:N0} clusters in {cluster.Rows:N0} rows";
            Key("cluster", nesting is [var only] ? only : nesting, nesting.Count > 1 ? $"outermost first; {sizes}" : sizes);
        }

        Key("crossed", Names(Role.Crossed));
        Key("time", Names(Role.Time).FirstOrDefault(), "always in the model, never up for selection");
        Key("sampling-weights", Names(Role.RowWeights).FirstOrDefault());
        if (survey.Columns.FirstOrDefault(IsOfferedAsWeights) is { } weights)
            Line($"  # sampling-weights: {YamlText.Value(weights.Name)}", weights.Find(Concern.Weight)!.Clause);
    }

    private void WriteResponse()
    {
        var (column, profile) = (survey.Response.Column, survey.Response.Profile);
        var isTwoValued = profile.Distinct(2) == 2;
        var isCoded =
            isTwoValued
            && (column.Categories is not null || (load.Family == Family.Binomial && profile is not { Least: 0, Most: 1 }));
        Key(
            "response",
            column.Name,
            isCoded ? $"{Sheet.TextOf(column, profile.Least)} counts as 0 and {Sheet.TextOf(column, profile.Most)} as 1" : null
        );
        if (load.Family != Family.Gaussian || load.IsFamilyGiven)
        {
            Key(
                "family",
                load.Family,
                load is { Family: Family.Binomial, IsFamilyGiven: false }
                    ? "the response has two values; gaussian would fit a straight line"
                    : null
            );
        }
        else if (isTwoValued && load.Crossed.Count > 0)
        {
            Key("family", load.Family, "a straight line through the two values: binomial is not possible with crossed groupings");
        }
        Key("event", Names(Role.Event).FirstOrDefault());
        Key("exposure", Names(Role.Exposure).FirstOrDefault());
        Key("order", load.Order);
        foreach (var (why, keys) in FamilyHints.For(survey))
        {
            foreach (var key in keys)
                Line($"  # {key}", key == keys[0] ? why : null);
        }
    }

    private void WritePredictors()
    {
        // A line that offers a weight or an event must work when its comment sign is removed, so that column is not also excluded.
        var excluded = load
            .Exclude.Select(column => (column.Name, Reason: (string?)null))
            .Concat(
                survey
                    .Columns.Where(column =>
                        column.Role == Role.Candidate && !IsOfferedAsWeights(column) && column.Find(Concern.Event) is null
                    )
                    .Select(column => (column.Name, Reason: survey.ReasonToExclude(column)))
                    .Where(column => column.Reason is not null)
            )
            .ToList();
        Line(excluded.Count == 0 ? "  exclude: []" : "  exclude:", "every other column is a predictor");
        foreach (var (name, reason) in excluded)
            Line($"    - {YamlText.Value(name)}", reason);

        Key("adjust", Names(Role.Adjust), "always in the model, never up for selection");
        Key("numeric", load.Numeric);
        var labels = survey.Kept.Where(column => column.Find(Concern.Labels) is not null).Select(column => column.Name).ToList();
        Key("categorical", load.Categorical, labels.Count > 0 ? $"perhaps also {YamlText.Value(labels)}" : null);
        if (load.Categorical.Count == 0 && labels.Count > 0)
            Line($"  # categorical: {YamlText.Value(labels)}", "if these numbers are labels");
    }

    private void WriteMissing()
    {
        var coded = survey.Kept.Where(column => column.Find(Concern.MissingCode) is not null);
        var likely = YamlText.Map([.. coded.Select(column => (column.Name, column.Find(Concern.MissingCode)!.Codes))]);
        Key("missing-codes", load.MissingCodes, likely.Count > 0 ? $"perhaps also, by column: {YamlText.Value(likely)}" : null);
        if (load.MissingCodes.Count == 0 && likely.Count > 0)
            Line($"  # missing-codes: {YamlText.Value(likely)}", "if these stand for missing values");

        var gappy = survey.Kept.Where(column => column.Missing > 0 && survey.ReasonToExclude(column) is null).ToList();
        var rows = survey.Response.Column.Rows;
        var isLost = new bool[gappy.Count > 0 ? rows : 0];
        foreach (var values in gappy.Select(column => column.Column.Values))
        {
            for (var row = 0; row < rows; row++)
                isLost[row] |= double.IsNaN(values[row]);
        }

        var lost = isLost.AsSpan().Count(true);
        if (lost > 0)
            Line("  missing: drop", $"loses {lost:N0} of {rows:N0} rows; or impute, or fail");
    }

    private static bool IsOfferedAsWeights(SurveyedColumn column) =>
        column.Role == Role.Candidate && column.Find(Concern.Weight) is not null;

    private List<string> Names(Role role) =>
        [.. survey.Columns.Where(column => column.Role == role).Select(column => column.Name)];

    // A key under 'load', below the reason for each of its columns that the user did not name.
    private void Key(string key, object? value, string? comment = null)
    {
        if (value is null or IReadOnlyCollection<object> { Count: 0 })
            return;
        foreach (var name in (value as IEnumerable<object> ?? [value]).OfType<string>().Where(reasons.ContainsKey))
            Line($"  # {CellText.Show(name)} was found in the data: {reasons[name]}.");
        Line($"  {key}: {YamlText.Value(value)}", comment);
    }

    private void Line(string content, string? comment = null) =>
        text.Append(comment is null ? Ascii(content) : $"{Ascii(content).PadRight(CommentColumn)}  # {Ascii(comment)}")
            .Append('\n');

    // Outside a comment such letters stand only between double quotes, where YAML reads the escapes. No label can end a line.
    private static string Ascii(string words) =>
        string.Concat(
            words
                .EnumerateRunes()
                .Select(letter =>
                    letter.Value is >= ' ' and <= '~' ? letter.ToString()
                    : letter.IsBmp ? "\\u" + letter.Value.ToString("x4", CultureInfo.InvariantCulture)
                    : "\\U" + letter.Value.ToString("x8", CultureInfo.InvariantCulture)
                )
        );
}
