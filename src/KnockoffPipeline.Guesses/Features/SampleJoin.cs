namespace KnockoffPipeline.Guesses;

/// <summary>Pairs the rows of the data with the samples of a table of features, by their ids.</summary>
internal sealed class SampleJoin(TableSource data, Header header, TableSource features, LoadSettings load)
{
    // The data of a few hundred samples may be wide themselves, and ids stand near the start.
    private const int MostColumnsTried = 200;
    private readonly string place = load.Features!.File!.Place!;

    /// <summary>Throws unless one pairing is clearly the best, and no id in it is repeated.</summary>
    public SampleMatch Find(List<TextColumn> edges, Problems problems, ParallelOptions parallel)
    {
        var given = load.Features!.Id;
        var indices = given is null
            ? Enumerable
                .Range(0, data.Headers.Length)
                .Where(index => index < MostColumnsTried || index == data.Headers.Length - 1)
            : header.Find(given, problems);
        problems.ThrowIfAny();
        var ofData = TextColumn.Read(data, indices, parallel);
        if (ofData[0].Cells.Length == 0)
            throw new InputException($"{data.Name}: has a header but no rows.");
        var all = SampleMatch.All(ofData, header.Names, features.Headers, edges);

        // Any two tables with numbered rows would match by those numbers.
        bool IsByPosition(SampleMatch match) => given is null && header.IsUnnamed(match.Ids.Index) && match.Ids.IsRowNumbers;
        bool IsPlausible(SampleMatch match) =>
            match.Shared > 0
            && !CellText.Alike(header.Names[match.Ids.Index], load.Response?.Name ?? "")
            && (given is not null || match.Ids.IsWords || 2 * match.Shared >= match.Possible || IsGrouping(match));
        var ranked = all.Where(IsPlausible)
            .OrderBy(IsByPosition)
            .ThenByDescending(match => match.Key?.IsRowNumbers != true || features.Headers[match.Key.Index].Length > 0)
            .ThenByDescending(match => match.Shared)
            .ToList();
        if (ranked is not [var best, ..] || (IsByPosition(best) && best.Key is { IsRowNumbers: true }))
            throw NoMatch(all);
        if (
            ranked
                .Skip(1)
                .FirstOrDefault(other =>
                    other.Shared == best.Shared
                    && other.Key == best.Key
                    && !IsByPosition(other)
                    && !other.Ids.Cells.SequenceEqual(best.Ids.Cells)
                ) is
            { } rival
        )
        {
            throw new InputException(
                $"{place}: both {Name(best)} and {Name(rival)} of {data.Name} match the samples in {features.Name}. Name the right one as 'id' under 'features' (for init: --features-id)."
            );
        }

        // Features of a person, such as their genes, hold for each of their rows.
        Refuse(
            IsGrouping(best) ? [] : TextColumn.Repeated(best.Ids.Filled.Where(id => !GapMarks.IsUsual(id))),
            $"{data.Name}, column {Name(best)}",
            problems
        );
        Refuse(TextColumn.Repeated(best.Samples.OfType<string>()), features.Name, problems);
        problems.ThrowIfAny();
        return best;
    }

    /// <summary>Says how many samples of each table found no partner; null if all did.</summary>
    /// <param name="match">The pairing.</param>
    /// <param name="samples">The features' samples, without any columns of annotation.</param>
    public string? Unmatched(SampleMatch match, List<string> samples)
    {
        var known = samples.ToHashSet();
        List<string> rows = [.. match.Ids.Cells.Select(id => id ?? "").Where(id => !known.Contains(id))],
            others = [.. samples.Except(match.Ids.Filled)];
        static string Such(List<string> ids) => ids.Count == 0 ? "" : $" ({CellText.ShowSome(ids, 3)})";
        return rows.Count + others.Count == 0
            ? null
            : $"Samples without a partner are left out: {rows.Count:N0} of the {match.Ids.Cells.Length:N0} in {data.Name}{Such(rows)}, "
                + $"and {others.Count:N0} of the {samples.Count:N0} in {features.Name}{Such(others)}.{match.Hint()}";
    }

    private static void Refuse(List<string> repeated, string where, Problems problems)
    {
        if (repeated.Count > 0)
        {
            problems.Add(
                where,
                $"each sample needs an id of its own, but these are repeated: {CellText.ShowSome(repeated)}. Remove or rename the copies."
            );
        }
    }

    private bool IsGrouping(SampleMatch match) =>
        load.Nesting.Concat(load.Crossed).Any(grouping => CellText.Alike(grouping.Name, header.Names[match.Ids.Index]));

    private string Name(SampleMatch match) => CellText.Show(header.Names[match.Ids.Index]);

    private InputException NoMatch(List<SampleMatch> all)
    {
        var near = all.MaxBy(match =>
            (
                match.Hint().Length > 0 ? match.Resembling : 0,
                match.Ids.IsWords && match.Ids.Filled.Distinct().Count() == match.Ids.Cells.Length
            )
        )!;
        var where = near.Key is null ? "header" : $"column {near.Key.Index + 1}";
        var hint = near.Hint() is { Length: > 0 } found
            ? found
            : " One column of the data must hold the ids that are in that table's header or in one of its first columns. If only a few match, name it as 'id' under 'features'.";
        return new InputException(
            $"{place}: no sample of {data.Name} is found in {features.Name}. Its column {Name(near)} has {CellText.ShowSome([.. near.Ids.Filled], 3)}, "
                + $"and the features' {where} has {CellText.ShowSome([.. near.Samples.OfType<string>()], 3)}.{hint}"
        );
    }
}
