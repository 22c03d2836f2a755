using System.Text;
using KnockoffPipeline.Formats;

namespace KnockoffPipeline.Yaml;

/// <summary>Writes the pipeline that a run amounted to, with defaults and choices spelled out. It gives the same result.</summary>
internal static class PipelineWriter
{
    public static string Write(PipelineSettings settings, Table table, IReadOnlyList<LevelResult> levels)
    {
        var ran = levels.Select(level =>
            (level.Name.Name, (object)LevelKeys.Block.Write(Resolve(settings.For(level.Name), level.Method)))
        );
        var whole = new Lines([
            .. PipelineShape.Start.Write(settings).Entries,
            .. PipelineShape.Data(needsFile: false).Write(Resolve(settings.Load, table)).Entries,
            ("decompose", PipelineShape.Splitting.Write(settings)),
            ("levels", new Lines([.. ran])),
        ]);
        return Append(new StringBuilder(OutputFolder.PipelineMark + "\n"), whole, 0).ToString();
    }

    private static LoadSettings Resolve(LoadSettings load, Table table)
    {
        static ColumnName[] Names(IEnumerable<Column?> columns) =>
            [.. columns.OfType<Column>().Select(column => new ColumnName(column.Name))];

        // Thousands of features are not listed. The same ones are chosen again, unless the pipeline has named some.
        var named = (load.Predictors ?? []).Select(column => column.Name).ToHashSet(StringComparer.OrdinalIgnoreCase);
        var namesFeatures = table.Predictors.Any(column => column.IsFeature && named.Contains(column.Name));
        return load.NestedIn(Names([.. table.Outer, table.Cluster])) with
        {
            Crossed = Names(table.Crossed),
            Response = new ColumnName(table.Response.Name),
            Predictors = namesFeatures ? load.Predictors : Names(table.Predictors.Where(column => !column.IsFeature)),
            Adjust = Names(table.Adjust),
            Exclude = load.Features is null ? [] : load.Exclude,
        };
    }

    // A level that had nothing to analyse made no choice, and keeps its fallback so that it makes none again.
    private static LevelSettings Resolve(LevelSettings level, MethodUsed? used) =>
        used is null
            ? level with
            {
                Draws = null,
            }
            : level with
            {
                Method = level.Candidates.FirstOrDefault(one => one.Generator?.Info.Name == used.Generator) ?? level.Method,
                Fallback = null,
                WideFallback = null,
                Conditional = null,
                Draws = used.Draws > 0 ? used.Draws : null,
                Rule = used.Rule ?? level.Control.RuleForDraws,
                // Robust errors under "auto" are more cautious with few clusters than "robust" is.
                Errors = used.Errors == ErrorModel.Independent ? ErrorModel.Independent : level.Errors,
            };

    private static StringBuilder Append(StringBuilder text, Lines lines, int depth)
    {
        foreach (var (key, value) in lines.Entries)
        {
            text.Append(' ', 2 * depth).Append(YamlText.Value(key)).Append(':');
            if (value is Lines inner)
                Append(text.Append('\n'), inner, depth + 1);
            else
                text.Append(' ').Append(YamlText.Value(value)).Append('\n');
        }

        return text;
    }
}
