namespace KnockoffPipeline.Reporting;

/// <summary>A paragraph to paste into a paper. It describes what ran, and takes its guarantees from the levels as they stand.</summary>
internal sealed class MethodsSection(RunResult run)
{
    private const int MostGroupsNamed = 20;
    private readonly References references = new();
    private readonly List<VariableResult> variables = [.. run.Levels.SelectMany(level => level.Variables)];

    public static void Write(ReportPage page, RunResult run) => new MethodsSection(run).Write(page);

    private void Write(ReportPage page)
    {
        page.Add($"<h2>Methods</h2>");
        string[] sentences =
        [
            Opening(),
            .. DataWording.Missing(run.Data),
            .. Model(),
            .. DataWording.Design(run.Data),
            .. Terms(),
            .. new SelectionMethods(run, references).Sentences(),
            .. GuaranteeWording.Statements(run, withDoubts: true).Select(statement => statement.ToString()),
            .. RefitSection.Methods(run, references),
        ];
        page.Paragraph(string.Join(' ', sentences), "methods");
        page.Add($"<ol class=\"references\">");
        foreach (var source in references.Cited)
            page.Add($"<li>{source}</li>");
        page.Add($"</ol>");
    }

    private string Opening()
    {
        var adjust = DataWording.Adjustments(run.Data) is { Count: > 0 } names
            ? $", adjusting for {RunWording.Series(names)}"
            : "";
        var columns = Numbers.Count(run.Data.Columns.Count(column => column.Role == ColumnRole.Predictor), "column");
        var treatments = variables
            .Select(v => v is { Kind: TermKind.Product, Members: [var first, _] } ? first : null)
            .Distinct()
            .ToList();
        var what = treatments is [{ } treatment] ? $"modifiers of the effect of {treatment} on" : "predictors of";
        var how = run.Levels.Any(level => level.Method?.Generator is not null)
            ? $" by knockoffs{references.Cite(References.Knockoffs)}"
            : "";
        return $"We selected {what} {DataWording.Response(run.Data)} from {columns}{how}{adjust}, on {DataWording.Size(run.Data)}, "
            + $"with KnockoffPipeline {run.Provenance.Version} (seed {run.Provenance.Seed}).";
    }

    private IEnumerable<string> Model()
    {
        var (data, family) = (run.Data, FamilyWording.Of(run.Data));
        var isSplit = run.Levels.Any(level => level.Name != Level.Pooled);
        if (data.ClusterKind == ClusterKind.MatchedSet)
        {
            yield return "Only rows of one cluster were compared, so there was no level between clusters.";
        }
        else if (data.ClusterKind == ClusterKind.History)
        {
            yield return "A cluster's rows were successive periods whose number depended on its events, so the levels were not separated.";
        }
        else if (isSplit)
        {
            var outer = run.Levels.Any(level =>
                data.Groupings.Any(g => g is { Crossed: false, Level.IsOfColumn: true } && g.Level == level.Name)
            )
                ? " Each outer grouping had a level of its units' means, and a nested unit was compared only with those of the same outer unit."
                : "";
            var crossed = data.Groupings.Any(grouping => grouping.Crossed)
                ? " Each crossed grouping had a level of its units' means too. A grouping's own level was adjusted for the means of its "
                    + "predictors in a crossed grouping of fewer units, where those means differed by more than chance."
                : "";
            yield return $"The {(family.Measure is null ? "data" : "predictors")} were split by level{references.Cite(References.Clustered)}: "
                + $"deviations from the cluster means were analysed within clusters, and the means between them.{outer}{crossed}";
        }
        else if (data.Clusters is not null)
        {
            yield return "The levels were not separated: one selection was made on all rows.";
        }

        // A stored result may have no record, and then only the family is known.
        foreach (var alike in run.Levels.Where(RunWording.WasAnalysed).GroupBy(level => Fitted(level.Fit, family)))
        {
            if (alike.Key is not null)
                yield return new Statement(LevelWording.Places([.. alike], run), alike.Key).ToString();
        }
    }

    private string? Fitted(FitRecord? fit, FamilyWording family)
    {
        if (fit is null && family.Measure is null)
            return null;
        if (fit?.Method == Fitting.ScaledLasso)
        {
            var working = family.Measure is null
                ? ""
                : $" of a working response for the {family.Model}, whose slope took the estimates approximately to the link's scale";
            return $"The estimates were from a linear model{working}, fitted {FitWording.How(fit, run.Data)} without each candidate in turn.";
        }

        var shared = run.Levels.Count > 1 && fit?.Method != Fitting.LeastSquares ? "one" : "a";
        return $"The estimates were from {shared} {family.Model}{references.Cite(family.Source)} of all {(shared == "one" ? "levels' " : "")}candidates"
            + $"{(fit is null ? "" : $", fitted {FitWording.How(fit, run.Data)}")}.";
    }

    private IEnumerable<string> Terms()
    {
        List<VariableResult> Of(TermKind kind) =>
            [.. variables.Where(variable => variable.Kind == kind).DistinctBy(variable => variable.Name)];

        if (Of(TermKind.Group) is { Count: > 0 } groups)
            yield return $"Each of these groups was judged as one: {string.Join("; ", groups.Take(MostGroupsNamed).Select(group => $"{group.Name} ({string.Join(", ", group.Members)})"))}{(groups.Count > MostGroupsNamed ? $"; and {Numbers.Whole(groups.Count - MostGroupsNamed)} more" : "")}.";
        if (Of(TermKind.Curve) is { Count: > 0 } curves)
            yield return $"A natural cubic spline, judged as a whole, stood for {RunWording.Series(curves.ConvertAll(curve => curve.Name))}.";
        if (Of(TermKind.Product).Count > 0)
        {
            var within = run.Levels.Any(level => level.Name == Level.Within)
                ? $"; within clusters, two columns that vary there entered as the product of their deviations{references.Cite(References.Products)}"
                : "";
            yield return $"Each product was judged with its two columns, centred, in the model{within}.";
        }

        if (run.Levels.Where(level => level.Contextual && level.Name != Level.Within).ToList() is { Count: > 0 } contextual)
        {
            yield return new Statement(
                LevelWording.Places(contextual, run),
                $"A mean was judged by its contextual effect: its coefficient less that at the next level in{references.Cite(References.Contextual)}."
            ).ToString();
        }
    }
}
