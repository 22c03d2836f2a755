namespace KnockoffPipeline.Yaml;

/// <summary>The keys under <c>load</c> that have a meaning for one family only.</summary>
internal static class FamilyKeys
{
    public static Family? Owner(string key) =>
        Enum.GetValues<Family>().Cast<Family?>().FirstOrDefault(family => Of(family!.Value).Contains(key));

    public static void Check(IEnumerable<Entry> given, Family family, Problems problems)
    {
        foreach (var (key, _, value) in given.Where(entry => entry.Value is not Sequence { Items: [] }))
        {
            if (Owner(key) is { } owner && owner != family)
            {
                problems.Add(
                    value.Place,
                    $"'{key}' has no meaning for 'family: {YamlText.Value(family)}'. Use 'family: {YamlText.Value(owner)}', or remove it."
                );
            }
        }
    }

    private static string[] Of(Family family) =>
        family switch
        {
            Family.Gaussian => [],
            Family.Binomial => ["trials"],
            Family.Poisson => ["exposure"],
            Family.Ordinal => ["order"],
            Family.Cox => ["event", "event-value", "start", "strata"],
        };
}
