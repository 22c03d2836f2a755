using System.Text;

namespace KnockoffPipeline.Guesses;

/// <summary>Turns a column's words into categories, in an order that does not depend on the order of the rows.</summary>
internal static class Categories
{
    private static readonly string[] Negatives =
        "no n false 0 none never absent negative control placebo off nein non nee nej nei falsch faux".Split(' ');

    private static readonly string[] Negations = ["no ", "no_", "not ", "not_", "non-", "non ", "non_"];

    /// <summary>Replaces the column's cells by category indices.</summary>
    public static Column Encode(RawColumn column, bool matchCase, List<string> warnings)
    {
        var byText = new Dictionary<string, Category>(
            column.Words.Count,
            matchCase ? StringComparer.Ordinal : StringComparer.OrdinalIgnoreCase
        );
        Category Add(string text, int count)
        {
            if (!byText.TryGetValue(text, out var category))
                byText.Add(text, category = new Category(text));
            category.Add(text, count);
            return category;
        }

        var ofWords = column.Words.ConvertAll(word => Add(CellText.Tidy(word.Text), word.Count));
        var ofNumbers = new Dictionary<long, Category>();
        foreach (var bits in ColumnKinds.DistinctNumbers(column.Store, int.MaxValue))
            ofNumbers.Add(bits, Add(NumberText.Format(BitConverter.Int64BitsToDouble(bits)), 1));
        var sorted = Sort([.. byText.Values]);
        for (var index = 0; index < sorted.Count; index++)
            sorted[index].Index = index;

        void ReplaceNumbers(double[] values)
        {
            foreach (ref var value in values.AsSpan())
            {
                if (!double.IsNaN(value))
                    value = ofNumbers[BitConverter.DoubleToInt64Bits(value + 0.0)].Index;
            }
        }

        if (ofNumbers.Count > 0)
            column.Store.Edit(ReplaceNumbers);
        var meanings = new double[ofWords.Count];
        for (var word = 0; word < meanings.Length; word++)
            meanings[word] = ofWords[word].Index;
        column.ReplaceWords(meanings);
        Warn(column, sorted, warnings);
        return new Column(column.Plan.Name, column.Store, sorted.ConvertAll(category => category.Label));
    }

    private static List<Category> Sort(List<Category> categories)
    {
        // Cluster ids mostly come in order, and there may be millions.
        if (FirstPair(categories, (first, second) => Compare(first, second) > 0) > 0)
            categories.Sort(Compare);
        if (categories is [var first, var second] && Denies(second.Label, first.Label) && !Denies(first.Label, second.Label))
            categories.Reverse();
        return categories;
    }

    // The index of the second of the first two neighbours that pass a test, or 0.
    private static int FirstPair(List<Category> categories, Func<Category, Category, bool> test)
    {
        for (var index = 1; index < categories.Count; index++)
        {
            if (test(categories[index - 1], categories[index]))
                return index;
        }

        return 0;
    }

    private static int Compare(Category first, Category second)
    {
        var order = first.Number.CompareTo(second.Number);
        order = order != 0 ? order : string.Compare(first.Label, second.Label, StringComparison.OrdinalIgnoreCase);
        return order != 0 ? order : string.CompareOrdinal(first.Label, second.Label);
    }

    private static bool Denies(string label, string other) =>
        Negatives.Contains(label, StringComparer.OrdinalIgnoreCase)
        || Negations.Any(start => label.StartsWith(start, StringComparison.OrdinalIgnoreCase))
        || CellText.Alike(label, $"un{other}")
        || CellText.Alike(label, $"non{other}");

    private static void Warn(RawColumn column, List<Category> sorted, List<string> warnings)
    {
        var isCluster = column.Plan.Role == Role.Cluster;
        if (sorted.Find(category => category.Spellings is not null)?.Spellings is { } spellings)
        {
            warnings.Add(
                $"In {column.Shown}, labels that differ only in letter case count as one {(isCluster ? "cluster" : "category")}, such as "
                    + $"{CellText.ShowSome([.. spellings.Keys.Order(StringComparer.Ordinal)])}. Set 'match-case: true' to keep them apart."
            );
        }

        // Long ids are equal as doubles without being the same number.
        var twin = FirstPair(sorted, (first, second) => Math.Abs(first.Number) < 1e15 && first.Number == second.Number);
        if (twin > 0)
        {
            warnings.Add(
                $"In {column.Shown}, {CellText.Show(sorted[twin - 1].Label)} and {CellText.Show(sorted[twin].Label)} count as different "
                    + $"{(isCluster ? "clusters" : "categories")}, since labels are text. If they are the same, write them alike."
            );
        }

        if (!isCluster && sorted.Count <= DataLimits.Categories && NearTwins(sorted) is { } near)
        {
            warnings.Add(
                $"In {column.Shown}, {CellText.ShowSome(near)} count as different categories. If they are the same, write them alike."
            );
        }

        if (
            !isCluster
            && sorted.Count > 4
            && column.Missing.Exists(word => word.Text == "NA")
            && sorted.TrueForAll(category => category.Label is [>= 'A' and <= 'Z', >= 'A' and <= 'Z'])
        )
        {
            warnings.Add(
                $"In {column.Shown}, 'NA' counts as missing among other two-letter codes. If it is a code too, set 'not-missing: [NA]'."
            );
        }

        if (isCluster)
            warnings.AddRange(IdsLikeGaps.Warnings(column));
    }

    // Labels that differ only in punctuation, or in the width of their letters.
    private static List<string>? NearTwins(List<Category> categories)
    {
        var seen = new Dictionary<string, string>();
        foreach (var category in categories.Where(category => double.IsInfinity(category.Number)))
        {
            var outline = new StringBuilder();
            foreach (var letter in category.Label)
            {
                if (!" _.,;:!'’".Contains(letter))
                    outline.Append(letter is >= '！' and <= '～' ? (char)(letter - '！' + '!') : letter);
            }

            if (!seen.TryAdd(outline.ToString(), category.Label))
                return [seen[outline.ToString()], category.Label];
        }

        return null;
    }

    private sealed class Category(string firstSpelling)
    {
        private int firstCount;

        /// <summary>The commonest spelling.</summary>
        public string Label { get; private set; } = firstSpelling;

        /// <summary>The cells with each spelling; null while there is only one.</summary>
        public Dictionary<string, int>? Spellings { get; private set; }

        /// <summary>Its place among labels that are numbers; words come after them all.</summary>
        public double Number { get; } = NumberText.ValueOf(firstSpelling) ?? double.PositiveInfinity;

        public int Index { get; set; }

        public void Add(string spelling, int count)
        {
            if (Spellings is null && spelling == Label)
            {
                firstCount += count;
                return;
            }

            Spellings ??= new() { [Label] = firstCount };
            var total = Spellings[spelling] = Spellings.GetValueOrDefault(spelling) + count;
            if (total > Spellings[Label] || (total == Spellings[Label] && string.CompareOrdinal(spelling, Label) < 0))
                Label = spelling;
        }
    }
}
