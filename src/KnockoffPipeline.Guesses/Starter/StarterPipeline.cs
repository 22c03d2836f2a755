using System.Globalization;
using System.Text;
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
    private readonly string? featureReason;

    private StarterPipeline(Proposal proposal) =>
        (survey, load, reasons, featureReason) = (
            proposal.Survey,
            proposal.Survey.Load,
            proposal.Reasons,
            proposal.FeatureReason
        );

    public static string Write(Proposal proposal)
    {
        var pipeline = new StarterPipeline(proposal);
        pipeline.Line("# Save this as pipeline.yaml, check it, then run: knockoff run pipeline.yaml");
        pipeline.Line("format: 1");
        pipeline.Line("seed: 1");
        pipeline.Line("load:");
        pipeline.WriteLoad();
        pipeline.Line("select:");
        pipeline.Line(
            "  control: {pfer: 1}",
            $"at most 1 false selection expected{(pipeline.survey.Cluster is null ? "" : " at each level")}; or {{fdr: 0.1}}"
        );
        return pipeline.text.ToString();
    }

    // Each key that is not at its default, below the reasons for its columns and above what is offered for it.
    private void WriteLoad()
    {
        var (block, offers) = (LoadKeys.Block(needsFile: true), Offers.For(survey).ToList());
        var given = block.Write(load with { DecimalMark = survey.DecimalMark }).Entries.Except(block.Write(new()).Entries);
        var values = given.ToDictionary(entry => entry.Key, entry => entry.Value);
        var (lost, rows) = (LostRows(), survey.Response.Column.Rows);
        Line("  # A full path, so that this file works from any folder. A relative path starts from this file's folder.");
        foreach (var key in block.Keys.Select(key => key.Name))
        {
            var offered = offers.FindAll(offer => offer.Keys[0].Key == key);
            if (key == "exclude" && load.Predictors is null)
            {
                WriteExcluded(offers);
            }
            else if (key == "features" && values.GetValueOrDefault(key) is Dictionary<string, object> features)
            {
                Line("  features:", featureReason);
                foreach (var (name, setting) in features)
                    Line($"    {name}: {YamlText.Value(setting)}", name == "transform" ? "none, log, clr or rank" : null);
            }
            else if (values.GetValueOrDefault(key) is { } value)
            {
                foreach (
                    var (name, _) in (value as IEnumerable<object> ?? [value])
                        .OfType<ColumnName>()
                        .Where(column => reasons.ContainsKey(column.Name))
                )
                {
                    Line($"  # {CellText.Show(name)} was found in the data: {reasons[name]}.");
                }
                Line(
                    $"  {key}: {YamlText.Value(value)}",
                    offered is [var also] ? $"perhaps also {YamlText.Value(also.Keys[0].Value)}" : Comment(key)
                );
            }
            else if (key == "missing" && lost > 0)
            {
                Line("  missing: drop", $"loses {lost:N0} of {rows:N0} rows; or impute, or fail");
            }
            else
            {
                foreach (var (why, keys) in offered)
                    Array.ForEach(keys, one => Line($"  # {one.Key}: {YamlText.Value(one.Value)}", one.Key == key ? why : null));
            }
        }
    }

    private string? Comment(string key)
    {
        var (response, profile) = (survey.Response.Column, survey.Response.Profile);
        var isCoded = response.Categories is not null || (load.Family == Family.Binomial && profile is not { Least: 0, Most: 1 });
        return key switch
        {
            "wide" => "each has a column for each period, and becomes one column",
            "cluster" =>
                $"{(load.Outer.Count > 0 ? "outermost first; " : "")}{survey.Cluster!.Categories!.Count:N0} clusters in {response.Rows:N0} rows",
            "time" or "adjust" => "always in the model, never up for selection",
            "response" when isCoded && load.Trials is null && profile.Distinct(2) == 2 =>
                $"{Sheet.TextOf(response, profile.Least)} counts as 0 and {Sheet.TextOf(response, profile.Most)} as 1",
            "family" when load is { Family: Family.Binomial, IsFamilyGiven: false, Trials: null } =>
                "the response has two values; gaussian would fit a straight line",
            _ => null,
        };
    }

    // An offer must work when its comment signs are removed, so a column that it would give a role is not also excluded.
    private void WriteExcluded(List<Offer> offers)
    {
        var offered = offers.SelectMany(offer => offer.Keys).Select(one => one.Value).ToList();
        var found = survey
            .Columns.Where(column => column.Role == Role.Candidate && !offered.Contains(column.Name))
            .Select(column => (column.Name, Reason: survey.ReasonToExclude(column)))
            .Where(column => column.Reason is not null);
        var excluded = load.Exclude.Select(column => (column.Name, Reason: (string?)null)).Concat(found).ToList();
        Line(excluded.Count == 0 ? "  exclude: []" : "  exclude:", "every other column is a predictor");
        foreach (var (name, reason) in excluded)
            Line($"    - {YamlText.Value(name)}", reason);
    }

    private int LostRows()
    {
        var isLost = new bool[survey.Response.Column.Rows];
        foreach (var column in survey.Kept.Where(column => column.Missing > 0 && survey.ReasonToExclude(column) is null))
        {
            var values = column.Column.Values;
            for (var row = 0; row < values.Length; row++)
                isLost[row] |= double.IsNaN(values[row]);
        }

        return isLost.AsSpan().Count(true);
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
