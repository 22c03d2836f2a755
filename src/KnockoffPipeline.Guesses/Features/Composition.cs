namespace KnockoffPipeline.Guesses;

/// <summary>Makes the answer about columns with a constant sum independent of their order, and says what it is relative to.</summary>
/// <param name="Members">In the order of their names.</param>
/// <param name="Reference">The one that is left out.</param>
/// <param name="AreLogRatios">Whether they are centred log-ratios, and not shares.</param>
internal sealed record Composition(List<Column> Members, Column Reference, bool AreLogRatios)
{
    public LeftOut LeftOut =>
        new(
            Reference.Name,
            $"it is the reference of {Members.Count:N0} {(AreLogRatios ? "log-ratios" : "shares")} with a constant sum"
        );

    public string Warning =>
        AreLogRatios
            ? $"The {Members.Count:N0} centred log-ratios add up to 0, so one is left out: {CellText.Show(Reference.Name)}, which shows no effect. "
                + "An effect is that of a feature growing relative to the others."
            : $"{CellText.ShowSome(Members.ConvertAll(column => column.Name), 3)} are shares: they have the same sum in every row, so one can only grow at the cost of another. "
                + $"Each effect is relative to {CellText.Show(Reference.Name)}, which is left out as the one with the least sign of an effect. For another reference, list that under 'exclude'.";

    public static List<Composition> Find(List<SurveyedColumn> predictors, Table table, FeatureSummary? features)
    {
        Composition Of(List<Column> members, bool areLogRatios) =>
            new(
                [.. members.OrderBy(column => column.Name, StringComparer.Ordinal)],
                ShareReference.Choose(members, table),
                areLogRatios
            );
        var ofFeatures = predictors.FindAll(column => column.Column.IsFeature);
        var found = Shares
            .Among(predictors.Where(column => !column.Column.IsFeature))
            .Concat(Shares.Among(ofFeatures))
            .Select(shares => Of(shares, areLogRatios: false))
            .ToList();
        var ratios = ofFeatures.ConvertAll(column => column.Column);
        bool AddsUp(int row) => !(Math.Abs(ratios.Sum(column => column.Values[row])) > 1e-6);
        if (
            features?.Transform == Transform.Clr
            && ratios.Count > 1
            && Enumerable.Range(0, Math.Min(20, table.Response.Rows)).All(AddsUp)
        )
        {
            found.Add(Of(ratios, areLogRatios: true));
        }

        return found;
    }

    /// <summary>The predictors with the members in their order, and without the reference.</summary>
    public IReadOnlyList<Column> Arrange(IReadOnlyList<Column> predictors)
    {
        var (names, next) = (Members.Select(column => column.Name).ToHashSet(), 0);
        return
        [
            .. predictors
                .Select(column => names.Contains(column.Name) ? Members[next++] : column)
                .Where(column => column.Name != Reference.Name),
        ];
    }
}
