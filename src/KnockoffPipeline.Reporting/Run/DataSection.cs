namespace KnockoffPipeline.Reporting;

/// <summary>What was analysed, and what was not.</summary>
internal static class DataSection
{
    private const int MostBars = 60;
    private const int MostNamed = 30;
    private const int MostCategoriesNamed = 6;

    public static void Write(ReportPage page, RunResult run)
    {
        var data = run.Data;
        page.Add($"<h2>The data</h2>");
        string[] sentences =
        [
            $"The analysis used {DataWording.Size(data)}.{Sizes(data.ClusterSizes)}",
            .. DataWording.Missing(data),
            .. DataWording.Design(data),
        ];
        page.Paragraph(string.Join(' ', sentences));
        if (data.ClusterSizes.Count > 1)
            page.Figure(SizePlot(data.ClusterSizes), null);

        // Many plain candidates are in the table of all.
        var listed = CandidatesSection.IsNeeded(run)
            ?
            [
                .. data
                    .Columns.Where(column => column is not { Role: ColumnRole.Predictor, Categories: null, Missing: 0 })
                    .Take(FindingPicture.FewCandidates),
            ]
            : data.Columns;
        page.FoldedTable(
            $"{(listed == data.Columns ? "All " : "")}{Numbers.Count(listed.Count, "column")}",
            listed,
            Columns(data)
        );
        page.List("Columns set aside", RunWording.LeftOut(data.SetAside, MostNamed));
        foreach (var level in run.Levels)
        {
            page.List(
                $"Not up for selection: {LevelWording.Place(level.Name, data)}",
                RunWording.LeftOut(level.LeftOut, MostNamed)
            );
        }
    }

    private static string Sizes(IReadOnlyList<SizeCount> sizes)
    {
        if (sizes.Count < 2)
            return sizes.Count == 0 ? "" : $" Every cluster has {Numbers.Count(sizes[0].Size, "row")}.";
        var mean = sizes.Sum(count => (double)count.Size * count.Clusters) / sizes.Sum(count => (double)count.Clusters);
        return $" Clusters have {Numbers.Whole(sizes[0].Size)} to {Numbers.Whole(sizes[^1].Size)} rows, {Numbers.Fixed(mean, 1)} on average.";
    }

    private static List<TableColumn<ColumnSummary>> Columns(DataSummary data)
    {
        List<TableColumn<ColumnSummary>> columns =
        [
            new("Column", false, column => column.Name),
            new("Label", false, column => column.Label ?? ""),
            new("Role", false, column => column.Role == ColumnRole.Adjust ? "adjustment" : RunWording.Word(column.Role)),
            new("Values", false, Values),
            new("Missing", true, column => Numbers.Whole(column.Missing)),
        ];
        string Varies(ColumnSummary column) =>
            (column.Level == Level.Within ? "" : "only ") + LevelWording.Place(column.Level, data);
        if (data.Clusters is not null)
            columns.Insert(3, new("Varies", false, Varies));
        return columns;
    }

    private static string Values(ColumnSummary column) =>
        column.Categories switch
        {
            null => "numbers",
            { Count: <= MostCategoriesNamed } labels => string.Join(", ", labels),
            var labels => $"{Numbers.Whole(labels.Count)} categories, the first {labels[0]}",
        };

    private static Figure SizePlot(IReadOnlyList<SizeCount> sizes)
    {
        var largest = (int)sizes.Max(count => (double)count.Size);
        var step = (largest - 1) / MostBars + 1;
        var bars = new double[(largest - 1) / step + 1];
        foreach (var count in sizes)
            bars[(count.Size - 1) / step] += count.Clusters;

        var across = new Scale("Rows in the cluster", 0, (bars.Length + 1.0) * step) { Counts = true };
        var panel = new Panel(across, new Scale("Clusters", 0, 1.08 * bars.Max()) { Counts = true });
        var thickness = Math.Min(40, 0.7 * SvgCanvas.Width / (bars.Length + 1));
        for (var bar = 0; bar < bars.Length; bar++)
        {
            var middle = (double)bar * step + (step + 1) / 2.0;
            if (bars[bar] > 0)
                panel.Segment(middle, 0, middle, bars[bar], Palette.Blue, thickness);
        }

        return panel.Alone("cluster-sizes", "The sizes of the clusters", 140);
    }
}
