namespace KnockoffPipeline.Reporting;

/// <summary>The numbered sources of a methods paragraph, in the order of their first mention.</summary>
internal sealed class References
{
    public const string Clustered =
        "Bacci, S., Grilli, L. and Rampichini, C. (2026). Variable selection via knockoffs for clustered data. arXiv:2602.19398.";

    public const string Knockoffs =
        "Barber, R. F. and Candès, E. J. (2015). Controlling the false discovery rate via knockoffs. The Annals of Statistics, 43(5), 2055–2085.";

    public const string PferThreshold =
        "Janson, L. and Su, W. (2016). Familywise error rate control via knockoffs. Electronic Journal of Statistics, 10(1), 960–975.";

    public const string Derandomizing =
        "Ren, Z., Wei, Y. and Candès, E. (2023). Derandomizing knockoffs. Journal of the American Statistical Association, 118(542), 948–958.";

    public const string EValues =
        "Ren, Z. and Barber, R. F. (2024). Derandomised knockoffs: leveraging e-values for false discovery rate control. "
        + "Journal of the Royal Statistical Society Series B, 86(1), 122–154.";

    public const string Sandwich =
        "Liang, K.-Y. and Zeger, S. L. (1986). Longitudinal data analysis using generalized linear models. Biometrika, 73(1), 13–22.";

    public const string Hc1 =
        "MacKinnon, J. G. and White, H. (1985). Some heteroskedasticity-consistent covariance matrix estimators with improved "
        + "finite sample properties. Journal of Econometrics, 29, 305–325.";

    public const string Rubin =
        "Rubin, D. B. (1987). Multiple Imputation for Nonresponse in Surveys. New York: John Wiley and Sons.";

    public List<string> Cited { get; } = [];

    /// <summary>" [n]", or nothing for no source. A work that a plugin cites in another style is listed once.</summary>
    public string Cite(string? source)
    {
        if (string.IsNullOrWhiteSpace(source))
            return "";
        var index = Cited.FindIndex(other => other == source || (Title(other) is { } title && title == Title(source)));
        if (index < 0)
            Cited.Add(source);
        return $" [{(index < 0 ? Cited.Count : index + 1)}]";
    }

    // The sentence after "(year)".
    private static string? Title(string source)
    {
        var start = source.IndexOf(')') + 1;
        return start == 0 ? null : source[start..].TrimStart('.', ',', ':', ' ').Split('.')[0].ToUpperInvariant();
    }
}
