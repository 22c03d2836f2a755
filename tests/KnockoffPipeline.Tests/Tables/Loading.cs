using System.Text;
using KnockoffPipeline.Formats;
using KnockoffPipeline.Guesses;
using KnockoffPipeline.Model;

namespace KnockoffPipeline.Tests;

/// <summary>Loads small tables whose cluster is <c>id</c> and whose response is <c>y</c>.</summary>
internal static class Loading
{
    public static LoadSettings Usual { get; } = new() { Cluster = new("id"), Response = new("y") };

    public static ColumnName[] Names(params string[] names) => [.. names.Select(name => new ColumnName(name))];

    public static string[] NamesOf(IEnumerable<ColumnName> columns) => [.. columns.Select(column => column.Name)];

    public static LoadedTable FromFile(string path, LoadSettings? load = null, int threads = 2) =>
        TableLoader.Load((load ?? Usual) with { File = path }, new Problems(), threads, CancellationToken.None);

    public static LoadedTable FromBytes(byte[] bytes, LoadSettings? load = null, string name = "data.csv")
    {
        using var scratch = new Scratch();
        File.WriteAllBytes(scratch.PathOf(name), bytes);
        return FromFile(scratch.PathOf(name), load);
    }

    public static LoadedTable FromText(string text, LoadSettings? load = null) => FromBytes(Encoding.UTF8.GetBytes(text), load);

    /// <summary>The text of a table that once got a wrong answer.</summary>
    public static string Case(string name) => File.ReadAllText(Repository.PathOf($"tests/cases/{name}.csv"));

    public static (string Text, LoadSettings Load, LoadedTable Loaded) Init(string data, string load) =>
        Init(data, RoleTests.Settings(load));

    /// <summary>What <c>init</c> writes, with the table that this pipeline loads.</summary>
    public static (string Text, LoadSettings Load, LoadedTable Loaded) Init(string data, LoadSettings given)
    {
        using var scratch = new Scratch();
        var text = StarterPipeline.Write(
            Proposal.For(given with { File = scratch.Write("data.csv", data) }, CancellationToken.None)
        );
        var read = PipelineReaderTests.Read(text).Load;
        return (text, read, FromFile(read.File!, read));
    }

    /// <summary>A table whose one predictor has the cells given, in clusters of two. The first is on line 2.</summary>
    public static string With(IEnumerable<object> cells, string name = "x", char delimiter = ',') =>
        string.Concat(
            cells
                .Select((cell, row) => $"{row / 2}{delimiter}{row % 3}{delimiter}{cell}\n")
                .Prepend($"id{delimiter}y{delimiter}{name}\n")
        );

    public static Column Predictor(string text, LoadSettings? load = null) =>
        Assert.Single(FromText(text, load).Table.Predictors);

    public static string Refusal(Func<object> load) => Assert.Throws<InputException>(load).Message;

    public static string Refusal(string text, LoadSettings? load = null) => Refusal(() => FromText(text, load));

    /// <summary>All that an analysis gets from a table, a line a column.</summary>
    public static string Dump(LoadedTable loaded) =>
        string.Join(
            '\n',
            new[] { loaded.Table.Cluster, loaded.Table.Response }
                .Concat(loaded.Table.Predictors)
                .Concat(loaded.Table.Adjust)
                .OfType<Column>()
                .Select(column =>
                    FormattableString.Invariant(
                        $"{column.Name} [{string.Join('|', column.Categories ?? [])}] {string.Join(' ', column.Values.Select(NumberText.Format))}"
                    )
                )
        );
}
