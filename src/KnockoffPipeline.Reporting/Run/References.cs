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

    public const string Calibration =
        "Luo, Y., Fithian, W. and Lei, L. (2022). Improving knockoffs with conditional calibration. arXiv:2208.09542.";

    public const string StepUp =
        "Benjamini, Y. and Hochberg, Y. (1995). Controlling the false discovery rate: a practical and powerful approach to multiple "
        + "testing. Journal of the Royal Statistical Society Series B, 57(1), 289–300.";

    public const string Cr2 =
        "Bell, R. M. and McCaffrey, D. F. (2002). Bias reduction in standard errors for linear regression with multi-stage samples. "
        + "Survey Methodology, 28(2), 169–181.";

    public const string SmallSample =
        "Pustejovsky, J. E. and Tipton, E. (2018). Small-sample methods for cluster-robust variance estimation and hypothesis testing "
        + "in fixed effects models. Journal of Business & Economic Statistics, 36(4), 672–683.";

    public const string Contextual =
        "Mundlak, Y. (1978). On the pooling of time series and cross section data. Econometrica, 46(1), 69–85.";

    public const string Products =
        "Giesselmann, M. and Schmidt-Catran, A. W. (2022). Interactions in fixed effects regression models. "
        + "Sociological Methods & Research, 51(3), 1100–1127.";

    public const string Cox =
        "Cox, D. R. (1972). Regression models and life-tables. Journal of the Royal Statistical Society Series B, 34(2), 187–220.";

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
