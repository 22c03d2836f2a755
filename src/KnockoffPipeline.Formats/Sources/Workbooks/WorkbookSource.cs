using System.IO.Compression;

namespace KnockoffPipeline.Formats;

/// <summary>One sheet of an xlsx or xls workbook.</summary>
internal sealed class WorkbookSource : BinarySource
{
    private IWorkbook book = null!;
    private TableLayout layout = null!;
    private List<MergedCells> merges = [];
    private int sheetIndex;

    private WorkbookSource(string path, LoadSettings load, bool zipped)
        : base(path, "a workbook", "Save it again as xlsx or CSV, without a password.") => Decode(() => FindTable(load, zipped));

    private sealed record Sheet(int Index, string Name, bool Visible, List<SampleRow> Sample, SampleRow? Header);

    public static TableSource Open(string path, LoadSettings load, bool zipped) => new WorkbookSource(path, load, zipped);

    protected override void DecodeBody(CellBuffer?[] buffers, CancellationToken cancellation)
    {
        var notes = new Footnotes(buffers.Length);
        var (rows, lastLine) = (0, layout.LastHeadLine);
        void Add(SheetRow row)
        {
            if (row.Cells.Length > buffers.Length)
            {
                throw new InputException(
                    $"{PlaceOfLine(row.Line)}, column {row.Cells.Length}: {CellText.Show(CellText.Of(row.Cells[^1]))} is outside the table. "
                        + "Remove it, or give its column a header."
                );
            }

            NoteLine(rows++, row.Line);
            for (var column = 0; column < buffers.Length; column++)
                buffers[column]?.AddValue(column < row.Cells.Length ? row.Cells[column] : null);
        }

        foreach (var row in FillMerged(book.Rows(sheetIndex).Where(row => row.Line > layout.LastHeadLine)))
        {
            cancellation.ThrowIfCancellationRequested();
            var mayBeNote = rows > 0 && Array.TrueForAll(row.Cells, cell => cell is null or string);
            if (!mayBeNote || !notes.TryHold(row.AsText(), row.Line > lastLine + 1, () => Add(row)))
            {
                notes.Release();
                Add(row);
            }

            lastLine = row.Line;
        }

        Warn(layout.Skipped(Name, LineWord, notes.Held));
    }

    private void FindTable(LoadSettings load, bool zipped)
    {
        book = (zipped ? OpenArchive() : null) ?? (IWorkbook)new BinaryWorkbook(Stream);
        List<Sheet> sheets = [.. Enumerable.Range(0, book.Sheets.Count).Select(index => Look(index, load))];
        var sheet = load.Sheet is null ? Likeliest(sheets, load) : Named(sheets, load.Sheet);
        Name = sheets.Count > 1 ? $"{Name}, sheet {CellText.Show(sheet.Name)}" : Name;
        var header = sheet.Header ?? throw HeaderRow.NotFound(Name, load);
        sheetIndex = sheet.Index;
        var width = sheet.Sample.Where(row => row.Line >= header.Line).Max(row => row.Reach);
        Headers = [.. Enumerable.Range(0, width).Select(header.At)];
        HeaderLine = header.Line;
        layout = new TableLayout(sheet.Sample, header, load);
        DeclareLabels(layout);
        (LikelyRows, merges) = book.Outline(sheetIndex);
        PresumesPoint = false;
        Description = $"sheet {CellText.Show(sheet.Name)} of a workbook, with the header in row {header.Line}";
    }

    private XlsxWorkbook? OpenArchive()
    {
        var archive = new ZipArchive(Stream, ZipArchiveMode.Read, leaveOpen: true);
        DataLimits.CheckUnpacked(Name, Stream.Length, archive.Entries.Sum(entry => entry.Length));
        var xlsx = XlsxWorkbook.TryOpen(archive);
        Stream.Position = 0;
        return xlsx;
    }

    // A cell merged downwards shows its value beside every row, but only the first holds it.
    private IEnumerable<SheetRow> FillMerged(IEnumerable<SheetRow> rows)
    {
        var starting = merges.Where(merge => merge.LastLine > merge.FirstLine).ToLookup(merge => merge.FirstLine);
        var open = new List<(MergedCells Merge, object Value)>();
        foreach (var row in rows)
        {
            open.RemoveAll(cell => cell.Merge.LastLine < row.Line);
            var cells = row.Cells;
            foreach (var (merge, value) in open)
            {
                Array.Resize(ref cells, Math.Max(cells.Length, merge.Column + 1));
                cells[merge.Column] = value;
            }

            foreach (var merge in starting[row.Line])
            {
                if (cells.ElementAtOrDefault(merge.Column) is { } value)
                    open.Add((merge, value));
            }

            yield return row with
            {
                Cells = cells,
            };
        }
    }

    private Sheet Look(int index, LoadSettings load)
    {
        List<SampleRow> sample =
        [
            .. book.Rows(index)
                .Where(row => row.Line >= (load.HeaderLine ?? 1))
                .Take(HeaderRow.SampleSize)
                .Select(row => row.AsText()),
        ];
        return new Sheet(index, book.Sheets[index].Name, book.Sheets[index].Visible, sample, HeaderRow.Find(sample, load));
    }

    private Sheet Named(List<Sheet> sheets, string wanted) =>
        sheets.Find(sheet => sheet.Name == wanted)
        ?? sheets.Find(sheet => CellText.Alike(sheet.Name, wanted))
        ?? (int.TryParse(wanted, out var number) ? sheets.ElementAtOrDefault(number - 1) : null)
        ?? throw new InputException(
            $"{Name}: has no sheet '{wanted}'. {Spelling.Hint(wanted, sheets.Select(sheet => sheet.Name))}"
        );

    // The one sheet that has the pipeline's columns. Where none has, the longest gives the best error message.
    private Sheet Likeliest(List<Sheet> sheets, LoadSettings load)
    {
        var best = sheets
            .Where(sheet => sheet.Header is not null)
            .GroupBy(sheet => (Names: HeaderRow.NamesIn(sheet.Header!, load), sheet.Visible))
            .MaxBy(group => group.Key);
        if (best is { Key.Names: > 0 } && best.Count() > 1)
        {
            throw new InputException(
                $"{Name}: the sheets {CellText.ShowSome([.. best.Select(sheet => sheet.Name)])} all have the columns asked for. Choose one with 'sheet'."
            );
        }

        return best?.Count() == 1 ? best.First() : best?.MaxBy(sheet => book.Outline(sheet.Index).Rows) ?? sheets[0];
    }
}
