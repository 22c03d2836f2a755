namespace KnockoffPipeline.Yaml;

/// <summary>A kind of value: what it may look like, and what a node that looks so means.</summary>
internal sealed record Takes<T>(Shape Shape, Func<Node, Reading, T> Read)
{
    public Takes<TNext> Then<TNext>(Func<T, TNext> change) => new(Shape, (node, reading) => change(Read(node, reading)));

    /// <summary>This, or a mapping that means the same kind of thing.</summary>
    public Takes<T> Or(Takes<T> mapping) =>
        new(new EitherShape(Shape, mapping.Shape), (node, reading) => (node is Mapping ? mapping : this).Read(node, reading));
}

/// <summary>The kinds of value that many keys take.</summary>
internal static class Takes
{
    public static Takes<string> Text { get; } = new(new TextShape(), (node, _) => node.Text());

    public static Takes<string[]> Texts { get; } = ListOf(Text);

    public static Takes<ColumnName> Column { get; } = new(new TextShape(placeholder: "COLUMN"), (node, _) => node.Name());

    public static Takes<ColumnName[]> Columns { get; } = ListOf(Column);

    /// <summary>As a full path, with the place of its mention.</summary>
    public static Takes<ColumnName> Path { get; } =
        new(new TextShape("one path"), (node, reading) => new ColumnName(reading.Document.Resolve(node.Text()), node.Place));

    public static Takes<char> DecimalMark { get; } =
        new(new ChoiceShape(".", ",", "point", "comma"), (node, _) => node.Text() is "." or "point" ? '.' : ',');

    public static Takes<bool> Flag { get; } = new(new FlagShape(), (node, _) => FlagShape.Parse(node.Text())!.Value);

    /// <summary>A mapping, or else whatever it stands beside, as it is.</summary>
    public static Takes<Node> Either(Shape plain, Shape mapping) => new(new EitherShape(plain, mapping), (node, _) => node);

    public static Takes<double> Number(NumberShape shape) => new(shape, (node, _) => node.Number());

    public static Takes<int> Whole(double least, double most) =>
        new(NumberShape.Count(least, most), (node, _) => (int)node.Number());

    /// <summary>One of an enumeration's names, in lower case.</summary>
    public static Takes<T> Choice<T>()
        where T : struct, Enum =>
        new(new ChoiceShape(Array.ConvertAll(Enum.GetNames<T>(), name => name.ToLowerInvariant())), (node, _) =>
            Enum.Parse<T>(node.Text(), ignoreCase: true)
        );

    public static Takes<T[]> ListOf<T>(Takes<T> item) =>
        new(new ListShape(item.Shape), (node, reading) => [.. ((Sequence)node).Items.Select(one => item.Read(one, reading))]);
}
