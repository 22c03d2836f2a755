using KnockoffPipeline.Yaml;

namespace KnockoffPipeline.Guesses;

/// <summary>Gives each column of a header the role and the type that a pipeline names for it.</summary>
internal sealed class ColumnPlanner(Header header, LoadSettings load, Problems problems)
{
    private static readonly string[] LevelWords = [.. LevelNames.Usual, "combined"];
    private readonly Assignment?[] assigned = new Assignment?[header.Names.Length];
    private readonly List<Assignment> roles = [];

    /// <summary>Every column, each role in the pipeline's order. Unknown names and clashes go to the problems.</summary>
    public List<ColumnPlan> Plan()
    {
        Assign("cluster", Role.Cluster, load.Nesting);
        Assign("crossed", Role.Crossed, load.Crossed);
        Assign("time", Role.Time, load.Time);
        Assign("sampling-weights", Role.RowWeights, load.RowWeights);
        Assign("sampling-weights", Role.ClusterWeights, load.ClusterWeights);
        Assign("response", Role.Response, load.Response);
        Assign("event", Role.Event, load.Event);
        Assign("start", Role.Start, load.Start);
        Assign("strata", Role.Strata, load.Strata);
        Assign("trials", Role.Trials, load.Trials);
        Assign("exposure", Role.Exposure, load.Exposure);
        Assign("offset", Role.Offset, load.Offset);
        Assign("predictors", Role.Predictor, load.Predictors ?? []);
        Assign("adjust", Role.Adjust, load.Adjust);
        Assign("exclude", Role.Excluded, load.Exclude);
        var (inTerms, otherwise) = (TermColumns(), load.Predictors is null ? Role.Candidate : Role.Unused);
        for (var index = 0; index < assigned.Length; index++)
        {
            if (assigned[index] is null)
                roles.Add(new Assignment(index, "", inTerms.Contains(index) ? Role.Predictor : otherwise));
        }

        var (types, codes) = (DeclaredTypes(), OwnCodes());
        ColumnKind? Stated(Assignment one) =>
            one.Role != Role.Cluster && TypeOf(one.Role) is null && types[one.Index] == DeclaredType.None
                ? header.StatedAt(one.Index)
                : null;
        var plans = roles.ConvertAll(one => new ColumnPlan(
            one.Index,
            header.Names[one.Index],
            header.IsUnnamed(one.Index),
            one.Role,
            TypeOf(one.Role) ?? (Stated(one) == ColumnKind.Numbers ? DeclaredType.Numeric : types[one.Index]),
            [
                .. load.MissingCodes.Where(code => one.Role is not (Role.Cluster or Role.Crossed) || !IdColumns.CouldBeId(code)),
                .. codes[one.Index] ?? [],
            ]
        )
        {
            Also = one.Also,
            IsText = Stated(one) == ColumnKind.Labels,
        });
        CheckNames(plans.FindAll(plan => plan.IsInUse));
        return plans;
    }

    private DeclaredType? TypeOf(Role role) =>
        role switch
        {
            Role.Crossed or Role.Strata => DeclaredType.Categorical,
            Role.Response when load.Order.Count > 0 => DeclaredType.Categorical,
            Role.Response when ResponseRules.Of(load.Family).NeedsNumbers || load.Trials is not null => DeclaredType.Numeric,
            Role.RowWeights or Role.ClusterWeights or Role.Start or Role.Trials or Role.Exposure or Role.Offset =>
                DeclaredType.Numeric,
            _ => null,
        };

    private void Assign(string key, Role role, params IReadOnlyList<ColumnName?> columns)
    {
        foreach (var column in columns.OfType<ColumnName>())
        {
            foreach (var index in header.Find(column, problems))
            {
                if (assigned[index] is not { } earlier)
                {
                    roles.Add(assigned[index] = new Assignment(index, key, role));
                    continue;
                }

                // As the varieties of a split plot, which number the plots of each block.
                var isInner = earlier != roles[0] && role is Role.Predictor or Role.Adjust;
                if (earlier is { Role: Role.Cluster, Also: null } && (isInner || role == Role.Strata))
                {
                    earlier.Also = role;
                    continue;
                }

                var clash =
                    earlier.Key == key
                        ? $"is listed twice under '{key}'."
                        : $"is under both '{earlier.Key}' and '{key}'. A column can have one role only.";
                problems.Add(column.Place, $"{CellText.Show(column.Name)} {clash}");
            }
        }
    }

    // A product, a curve or a slope may take a column that is in the model anyway. A group's members are all candidates.
    private HashSet<int> TermColumns()
    {
        var (found, members) = (new HashSet<int>(), load.Terms.Groups.SelectMany(group => group.Members).ToHashSet());
        foreach (var column in load.Terms.Columns.Concat(load.Slopes.SelectMany(slopes => slopes.Columns)))
        {
            foreach (var index in header.Find(column, problems))
            {
                found.Add(index);
                if (assigned[index] is not { } other || (other.Also ?? other.Role) == Role.Predictor)
                    continue;
                if (members.Contains(column) || (other.Also ?? other.Role) is not (Role.Adjust or Role.Time))
                {
                    problems.Add(
                        column.Place,
                        $"{CellText.Show(column.Name)} is under '{other.Key}', so it cannot be in this term. Take it out of one of the two."
                    );
                }
            }
        }

        return found;
    }

    private DeclaredType[] DeclaredTypes()
    {
        var types = new DeclaredType[assigned.Length];
        foreach (var column in load.Categorical)
            header.Find(column, problems).ForEach(index => types[index] = DeclaredType.Categorical);
        foreach (var column in load.Numeric)
        {
            foreach (var index in header.Find(column, problems))
            {
                var clash =
                    types[index] == DeclaredType.Categorical ? "is under both 'categorical' and 'numeric'. Keep one."
                    : assigned[index] is { Role: Role.Cluster or Role.Crossed, Also: null }
                        ? "is the cluster, whose ids are always text. Take it out of 'numeric'."
                    : null;
                if (clash is not null)
                    problems.Add(column.Place, $"{CellText.Show(column.Name)} {clash}");
                types[index] = DeclaredType.Numeric;
            }
        }

        return types;
    }

    private List<string>?[] OwnCodes()
    {
        var codes = new List<string>?[assigned.Length];
        foreach (var (column, own) in load.ColumnMissingCodes)
        {
            foreach (var index in header.Find(column, problems))
                (codes[index] ??= []).AddRange(own);
        }

        return codes;
    }

    // Results go by these names, so no two things may share one.
    private void CheckNames(List<ColumnPlan> inUse)
    {
        foreach (var twins in inUse.GroupBy(plan => plan.Name).Where(group => group.Count() > 1))
        {
            var positions = string.Join(" and ", twins.Take(5).Select(plan => plan.Index + 1));
            problems.Add(
                header.Place,
                $"columns {positions} have the same name, {CellText.Show(twins.Key)}. Give each a name of its own."
            );
        }

        foreach (
            var (name, _) in load.Terms.Groups.Where(group => inUse.Exists(plan => CellText.Alike(plan.Name, group.Name.Name)))
        )
        {
            problems.Add(
                name.Place,
                $"the group {CellText.Show(name.Name)} has the name of a column. Give it a name of its own."
            );
        }

        foreach (
            var column in load.Outer.Concat(load.Crossed).Where(column => LevelWords.Contains(column.Name, LevelNames.Comparer))
        )
        {
            problems.Add(
                column.Place,
                $"the level of this grouping would be called {CellText.Show(column.Name)}, which means something else in the results. Rename the column."
            );
        }
    }

    private sealed record Assignment(int Index, string Key, Role Role)
    {
        public Role? Also { get; set; }
    }
}
