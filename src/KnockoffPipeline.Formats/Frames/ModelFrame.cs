using System.Text;
using System.Text.Json;

namespace KnockoffPipeline.Formats;

/// <summary>
/// The refitted model for R and Python: its data in the layout that <see cref="FrameSource"/> reads, with its formula in the
/// header. Columns get names that a formula takes without quoting.
/// </summary>
internal sealed class ModelFrame
{
    private readonly List<Column> columns = [];

    // The words of R and Python that cannot name a column.
    private readonly HashSet<string> taken =
    [
        .. (
            "if else repeat while function for in next break TRUE FALSE NULL Inf NaN NA NA_integer_ NA_real_ NA_character_ "
            + "NA_complex_ False None True and as assert async await class continue def del elif except finally from global "
            + "import is lambda nonlocal not or pass raise return try with yield Intercept"
        ).Split(' '),
    ];

    private ModelFrame() { }

    /// <summary>Writes nothing if no model was fitted.</summary>
    public static void Write(RefitResult? refit, string path)
    {
        if (refit?.Data is null)
            return;
        var frame = new ModelFrame();
        FrameFile.Write(path, frame.columns, json => frame.WriteModel(json, refit, refit.Data()));
    }

    private void WriteModel(Utf8JsonWriter json, RefitResult refit, Table table)
    {
        var response = Add(table.Family == Family.Ordinal ? Ranked(table.Response) : table.Response);
        var entry = table.Start is { } start ? $"{Add(start)}, " : "";
        var left =
            table.Event is { } died ? $"survival::Surv({entry}{response}, {Add(died with { Categories = null })})"
            : table.Trials is { } trials ? $"cbind({response}, {Add(trials)} - {response})"
            : response;
        List<string> groups = [.. table.Outer.Select(AddGrouping)];
        var slopes = new Queue<Column>(table.Predictors);
        List<string> terms = [.. refit.Terms.Select(term => term.Role == TermRole.Intercept ? term.Name : Add(slopes.Dequeue()))];
        List<string> effects = [.. terms.Where((_, index) => refit.Terms[index].Role != TermRole.Intercept)];
        var fixedPart = $"{left} ~ {string.Join(" + ", effects.DefaultIfEmpty("1"))}";
        var offset =
            (table.Exposure is { } exposure ? $" + offset(log({Add(exposure)}))" : "")
            + (table.Offset is { } shift ? $" + offset({Add(shift)})" : "")
            + (table.Strata.Count > 0 ? $" + strata({string.Join(", ", table.Strata.Select(Add))})" : "");
        var sloped = table.Adjust.ToDictionary(column => column.Name, Add);
        var random =
            refit.Fit?.Method == Fitting.ConditionalLikelihood ? groups.Select(group => $" + strata({group})")
            : table.Family == Family.Cox ? groups.Select(group => $" + cluster({group})")
            : refit.Model == RefitModel.RandomIntercept || (refit.Model == RefitModel.ByLevel && table.RowWeights is null)
                ? groups.Select((group, k) => $" + {RandomTerm(table, table.Outer[k].Name, group, sloped)}")
            : [];

        json.WriteString("formula", fixedPart + offset + string.Concat(random));
        json.WriteString("fixed", fixedPart);
        FrameFile.WriteList(json, "groups", groups);
        FrameFile.WriteList(json, "terms", terms);
        json.WriteString("weights", table.RowWeights is { } weights ? Add(weights) : null);
        if (table.ClusterWeights is { } clusterWeights)
            Add(clusterWeights);
    }

    private static string RandomTerm(Table table, string grouping, string group, Dictionary<string, string> names) =>
        table.Slopes.FirstOrDefault(slopes => slopes.Grouping == grouping) is { } own
            ? $"(1 + {string.Join(" + ", own.Columns.Select(column => names[column]))} {(own.Correlated ? "|" : "||")} {group})"
            : $"(1 | {group})";

    /// <summary>An ordinal response as categories, lowest first.</summary>
    private static Column Ranked(Column response)
    {
        if (response.Categories is not null)
            return response;
        double[] steps = [.. response.Values.Distinct().Order()];
        var codes = Array.ConvertAll(response.Values, value => (double)Array.BinarySearch(steps, value));
        return new Column(response.Name, codes, [.. steps.Select(step => $"{step:R}")]);
    }

    // Units of different outer units may share an id, and a factor would then join them.
    private string AddGrouping(Column grouping)
    {
        var ids = grouping.Categories!;
        return Add(
            ids.Distinct().Count() == ids.Count
                ? grouping
                : grouping with
                {
                    Categories = [.. ids.Select((id, index) => $"{id} #{index + 1}")],
                }
        );
    }

    /// <summary>Returns the name that the column gets.</summary>
    private string Add(Column column)
    {
        var spaced = column.Name.EnumerateRunes().Select(letter => Rune.IsLetterOrDigit(letter) ? letter.ToString() : " ");
        var name = string.Join('_', string.Concat(spaced).Split(' ', StringSplitOptions.RemoveEmptyEntries));
        columns.Add(column with { Name = Unused(name.Length > 0 && !char.IsDigit(name[0]) ? name : $"x{name}") });
        return columns[^1].Name;
    }

    private string Unused(string name)
    {
        var free = name;
        for (var number = 2; !taken.Add(free); number++)
            free = $"{name}_{number}";
        return free;
    }
}
