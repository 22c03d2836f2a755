using KnockoffPipeline.Model;

namespace KnockoffPipeline.Formats;

/// <summary>A column's role in the analysis. A candidate is a predictor by default, which may yet be set aside.</summary>
internal enum Role
{
    Cluster,
    Response,
    Predictor,
    Candidate,
    Adjust,
    Excluded,
}

internal enum DeclaredType
{
    None,
    Categorical,
    Numeric,
}

/// <summary>What the pipeline says about one column in use.</summary>
/// <param name="Index">Its position in the file, from 0.</param>
/// <param name="Name">Its header, or <c>column 1</c> and so on where it has none.</param>
/// <param name="Unnamed">It has no header.</param>
/// <param name="Role">Its role.</param>
/// <param name="Type">Its type, where the pipeline gives one.</param>
/// <param name="MissingCodes">The user's codes for a missing value that apply to it.</param>
internal sealed record ColumnPlan(
    int Index,
    string Name,
    bool Unnamed,
    Role Role,
    DeclaredType Type,
    IReadOnlyList<string> MissingCodes
);

/// <summary>Matches the names in a pipeline to a table's header.</summary>
internal sealed class ColumnPlanner
{
    private readonly TableSource source;
    private readonly Problems problems;
    private readonly string[] names;
    private readonly Dictionary<string, List<int>> alike = new(StringComparer.OrdinalIgnoreCase);
    private readonly string?[] listedUnder;
    private readonly List<Assignment> roles = [];

    private ColumnPlanner(TableSource source, Problems problems)
    {
        (this.source, this.problems) = (source, problems);
        names = [.. source.Headers.Select((header, index) => header.Length > 0 ? CellText.Tidy(header) : $"column {index + 1}")];
        for (var index = 0; index < names.Length; index++)
        {
            if (!alike.TryAdd(names[index], [index]))
                alike[names[index]].Add(index);
        }

        listedUnder = new string?[names.Length];
    }

    /// <summary>The columns in use, each role in the pipeline's order. Unknown names and clashes go to the problems.</summary>
    public static List<ColumnPlan> Plan(TableSource source, LoadSettings load, Problems problems)
    {
        if (source.Headers.Length <= DataLimits.Columns)
            return new ColumnPlanner(source, problems).Plan(load);
        problems.Add(source.HeaderPlace, $"there are more columns than the limit of {DataLimits.Columns:N0}.");
        return [];
    }

    private List<ColumnPlan> Plan(LoadSettings load)
    {
        Assign(load.Cluster is null ? [] : [load.Cluster], "cluster", Role.Cluster);
        Assign(load.Response is null ? [] : [load.Response], "response", Role.Response);
        Assign(load.Predictors ?? [], "predictors", Role.Predictor);
        Assign(load.Adjust, "adjust", Role.Adjust);
        Assign(load.Exclude, "exclude", Role.Excluded);
        for (var index = 0; load.Predictors is null && index < names.Length; index++)
        {
            if (listedUnder[index] is null)
                roles.Add(new Assignment(index, Role.Candidate));
        }

        var types = DeclaredTypes(load);
        var codes = new List<string>?[names.Length];
        foreach (var (column, own) in load.ColumnMissingCodes)
        {
            foreach (var index in Find(column))
                (codes[index] ??= [.. load.MissingCodes]).AddRange(own);
        }

        var plans = new List<ColumnPlan>();
        foreach (var (index, role) in roles)
        {
            if (role != Role.Excluded)
            {
                plans.Add(
                    new ColumnPlan(
                        index,
                        names[index],
                        source.Headers[index].Length == 0,
                        role,
                        types[index],
                        codes[index] ?? load.MissingCodes
                    )
                );
            }
        }

        foreach (var twins in plans.GroupBy(plan => plan.Name).Where(group => group.Count() > 1))
        {
            var positions = string.Join(" and ", twins.Take(5).Select(plan => plan.Index + 1));
            problems.Add(
                source.HeaderPlace,
                $"columns {positions} have the same name, {CellText.Show(twins.Key)}. Give each a name of its own."
            );
        }

        return plans;
    }

    private void Assign(IReadOnlyList<ColumnName> columns, string key, Role role)
    {
        foreach (var column in columns)
        {
            foreach (var index in Find(column))
            {
                if (listedUnder[index] is not { } earlier)
                {
                    roles.Add(new Assignment(index, role));
                }
                else if (earlier == key)
                {
                    problems.Add(column.Place, $"{CellText.Show(column.Name)} is listed twice under '{key}'.");
                }
                else
                {
                    problems.Add(
                        column.Place,
                        $"{CellText.Show(column.Name)} is under both '{earlier}' and '{key}'. A column can have one role only."
                    );
                }

                listedUnder[index] ??= key;
            }
        }
    }

    private DeclaredType[] DeclaredTypes(LoadSettings load)
    {
        var types = new DeclaredType[names.Length];
        foreach (var column in load.Categorical)
            Find(column).ForEach(index => types[index] = DeclaredType.Categorical);
        foreach (var column in load.Numeric)
        {
            foreach (var index in Find(column))
            {
                if (types[index] == DeclaredType.Categorical)
                {
                    problems.Add(
                        column.Place,
                        $"{CellText.Show(column.Name)} is under both 'categorical' and 'numeric'. Keep one."
                    );
                }
                else if (listedUnder[index] == "cluster")
                {
                    problems.Add(
                        column.Place,
                        $"{CellText.Show(column.Name)} is the cluster, whose ids are always text. Take it out of 'numeric'."
                    );
                }

                types[index] = DeclaredType.Numeric;
            }
        }

        return types;
    }

    // More than one only where the header repeats a name exactly.
    private List<int> Find(ColumnName column)
    {
        var wanted = CellText.Tidy(column.Name);
        var near = alike.GetValueOrDefault(wanted) ?? [];
        var exact = near.FindAll(index => names[index] == wanted);
        if (exact.Count > 0 || near.Count == 1)
            return exact.Count > 0 ? exact : near;
        problems.Add(
            column.Place,
            near.Count > 1
                ? $"{CellText.Show(column.Name)} could be any of {CellText.ShowSome([.. near.Select(index => names[index])])} in {source.Name}. Spell it exactly."
                : $"there is no column {CellText.Show(column.Name)} in {source.Name}. {Hint(wanted)}"
        );
        return [];
    }

    private string Hint(string wanted)
    {
        if (source.HeaderLine is not null && names.Length == 1)
            return $"Its header reads as one column, {CellText.Show(names[0])}: set 'delimiter' or 'header-line'.";
        if (source.HeaderLine is not null && names.Count(name => NumberText.ValueOf(name) is not null) * 2 >= names.Length)
            return $"Its header reads as {CellText.ShowSome(names)}: add a row of names, or set 'header-line'.";
        return Spelling.Hint(wanted, names.Select(name => name.Length > 200 ? name[..200] : name));
    }

    private sealed record Assignment(int Index, Role Role);
}
