using System.Text;
using KnockoffPipeline.Model;

namespace KnockoffPipeline.Formats;

/// <summary>Writes the pipeline that a run amounted to, with defaults and choices spelled out. It gives the same result.</summary>
internal sealed class PipelineWriter
{
    /// <summary>The first line, by which a resolved pipeline is told from one that a user wrote.</summary>
    public const string Mark = "# The pipeline as knockoff resolved and ran it.";

    private readonly StringBuilder text = new(Mark + "\n");
    private int depth;

    public static string Write(PipelineSettings settings, Table table, IReadOnlyList<LevelResult> levels)
    {
        var writer = new PipelineWriter();
        writer.Line("format", PipelineShape.Format);
        writer.Line("seed", settings.Seed);
        writer.List("plugins", settings.PluginFolders);
        writer.Section("load", () => writer.Load(settings.Load, table));
        writer.Section("decompose", () => writer.Line("by", settings.ByLevel ? "level" : "none"));
        writer.Section("levels", () =>
        {
            foreach (var level in levels)
                writer.Section(YamlText.Value(level.Name.Name), () => writer.Level(settings.For(level.Name), level.Method));
        });
        return writer.text.ToString();
    }

    private void Load(LoadSettings load, Table table)
    {
        Line("file", load.File);
        Line("sheet", load.Sheet);
        Line("encoding", load.Encoding);
        Line("delimiter", load.Delimiter?.ToString());
        Line("decimal", load.DecimalMark?.ToString());
        Line("header-line", load.HeaderLine);
        Line("cluster", table.Cluster?.Name);
        Line("response", table.Response.Name);
        List("predictors", table.Predictors.Select(column => column.Name));
        List("adjust", table.Adjust.Select(column => column.Name));
        List("categorical", load.Categorical.Select(column => column.Name));
        List("numeric", load.Numeric.Select(column => column.Name));
        List("missing-codes", load.MissingCodes);
        if (load.ColumnMissingCodes.Count > 0)
        {
            Line(
                "missing-codes",
                load.ColumnMissingCodes.Select(column => KeyValuePair.Create(column.Column.Name, (object)column.Codes))
            );
        }

        List("not-missing", load.NotMissing);
        Line("match-case", load.MatchCase);
        Line("missing", load.Missing.Rule);
        if (load.Missing.Rule != MissingRule.Impute)
            return;
        Line("imputations", load.Missing.Imputations);
        Line("impute-from-response", load.Missing.FromResponse);
    }

    // A level that had nothing to analyse made no choice, and keeps "auto" so that it makes none again.
    private void Level(LevelSettings settings, MethodUsed? used)
    {
        var method = settings.Candidates.First(candidate => used is null || candidate.Generator?.Info.Name == used.Generator);
        var isOpen = used is null && settings.Fallback is not null;
        Section("decompose", () =>
        {
            Line("means", settings.Means);
            Line("weights", settings.Weights);
            // Robust errors under "auto" are more cautious with few clusters than "robust" is.
            Line("errors", used?.Errors == ErrorModel.Independent ? ErrorModel.Independent : settings.Errors);
        });
        if (method.Generator is { } generator && !isOpen)
        {
            Section("knockoffs", () =>
            {
                Line("generator", generator.Info.Name);
                Line("draws", used?.Draws);
                Line("options", method.GeneratorOptions!.All);
            });
        }

        Section("select", () =>
        {
            Line("selector", isOpen ? "auto" : method.Selector.Info.Name);
            Line("options", isOpen ? null : method.SelectorOptions.All);
            Line("control", method.Generator is null ? null : Control(settings.Control));
        });
        if (method.Generator is null)
            return;
        Section("aggregate", () =>
        {
            Line("rule", settings.Control.Kind == ControlKind.Fdr ? "e-values" : "frequency");
            Line("threshold", settings.Threshold);
        });
    }

    private static Dictionary<string, object> Control(Control control) =>
        new()
        {
            [YamlText.Value(control.Kind)] =
                control.Kind == ControlKind.Kfwer
                    ? new Dictionary<string, object> { ["k"] = control.K, ["alpha"] = control.Target }
                    : control.Target,
        };

    private void Section(string key, Action body)
    {
        text.Append(' ', 2 * depth++).Append(key).Append(":\n");
        body();
        depth--;
    }

    private void List(string key, IEnumerable<string> items) => Line(key, items.Any() ? items : null);

    private void Line(string key, object? value)
    {
        if (value is not null)
            text.Append(' ', 2 * depth).Append(key).Append(": ").Append(YamlText.Value(value)).Append('\n');
    }
}
