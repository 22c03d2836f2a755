using KnockoffPipeline.Abstractions;
using KnockoffPipeline.Model;

namespace KnockoffPipeline.Yaml;

/// <summary>Refuses the settings that cannot be valid together, each at its key and with a pairing that would do.</summary>
/// <param name="root">The pipeline or the study's method, for the places of its keys.</param>
/// <param name="load">The design.</param>
/// <param name="problems">Gets the refusals.</param>
internal sealed class DesignRules(Mapping root, LoadSettings load, Problems problems)
{
    private readonly string family = $"'family: {YamlText.Value(load.Family)}'";

    /// <summary>Such as <c>'gaussian' with 'lasso-cv'</c>.</summary>
    public static string Describe(Method method) =>
        string.Join(
            " with ",
            new IPlugin?[] { method.Generator, method.Selector }
                .OfType<IPlugin>()
                .Select(plugin => $"'{plugin.Info.Name}'")
        );

    /// <summary>The rules among the keys of <c>load</c>.</summary>
    public void CheckRoles()
    {
        void Refuse(bool isWrong, string key, string message)
        {
            if (isWrong)
                problems.Add(Place(root, "load", key), message);
        }

        Refuse(
            load is { Wide.Count: > 0, Cluster: null },
            "wide",
            $"'wide' needs 'cluster', the column with each row's id. If there is none, set 'cluster: {WideVariable.RowColumn}'."
        );
        Refuse(
            load is { Wide.Count: > 0, Time: null },
            "wide",
            "'wide' needs a name for the column of periods. Set 'time: wave'."
        );
        Refuse(
            load is { Crossed.Count: > 0, Cluster: null },
            "crossed",
            "'crossed' needs a 'cluster' to be crossed with. Name one of the groupings under 'cluster'."
        );
        Refuse(
            load is { ClusterWeights: not null, Cluster: null },
            "sampling-weights",
            "weights of clusters need a 'cluster'. Name it, or give only the weights of the rows."
        );
        Refuse(
            load is { Crossed.Count: > 0, Family: not Family.Gaussian },
            "crossed",
            $"{family} is not possible with crossed groupings. Use 'family: gaussian', or list those columns under 'adjust' and 'categorical'."
        );
        Refuse(
            load is { Family: Family.Cox, Event: null },
            "family",
            "'family: cox' needs 'event', the column with 1 for an event and 0 for a censored time. The response is the time."
        );
        Refuse(
            load is { Event: not null, Family: not Family.Cox },
            "event",
            $"'event' has no meaning for {family}. Use 'family: cox', or remove it."
        );
        Refuse(
            load is { Exposure: not null, Family: not Family.Poisson },
            "exposure",
            $"'exposure' has no meaning for {family}. Use 'family: poisson', or remove it."
        );
        Refuse(
            load is { Order.Count: > 0, Family: not Family.Ordinal },
            "order",
            $"'order' has no meaning for {family}. Use 'family: ordinal', or remove it."
        );
    }

    /// <summary>The rules between the design and the stages of each level that runs.</summary>
    /// <param name="settings">The stages.</param>
    /// <param name="momentPairing">The plugins that would do, as a message names them.</param>
    public void CheckStages(PipelineSettings settings, string momentPairing)
    {
        foreach (var name in LevelNames.Of(load, settings.ByLevel))
        {
            var (level, stages) = (settings.For(name), StagesReader.For(root, name.Name));
            if (
                level.Serial
                && name is { IsOfColumn: false }
                && name != Level.Between
                && SerialMisfit(settings.ByLevel) is { } misfit
            )
            {
                problems.Add(Place(stages, "decompose", "serial"), misfit);
            }

            var isContextual = level.Contextual && name != Level.Within;
            if (isContextual && name == Level.Pooled)
            {
                problems.Add(
                    Place(stages, "decompose", "means"),
                    $"'means: contextual' compares two levels. {SplitRemedy()}, or use 'means: true'."
                );
            }
            else if (isContextual)
            {
                NeedMoments("'means: contextual'", Place(stages, "decompose", "means"), level, momentPairing);
            }

            foreach (var (feature, key) in RobustFeatures())
            {
                NeedMoments(feature, Place(root, "load", key), level, momentPairing);
                if (level.Errors == ErrorModel.Independent)
                {
                    problems.Add(
                        Place(stages, "decompose", "errors"),
                        $"{feature} needs robust errors. Use 'errors: auto' or 'errors: robust'."
                    );
                }
            }
        }
    }

    private static string Place(Mapping map, string section, string key) => (map.Section(section)[key] ?? map).Place;

    // What only robust variances can carry, with its key under 'load'.
    private IEnumerable<(string Feature, string Key)> RobustFeatures()
    {
        if ((load.RowWeights ?? load.ClusterWeights) is not null)
            yield return ("'sampling-weights'", "sampling-weights");
        if (load.Crossed.Count > 0)
            yield return ("'crossed'", "crossed");
        if (load.Family != Family.Gaussian)
            yield return (family, "family");
    }

    private void NeedMoments(string feature, string place, LevelSettings level, string momentPairing)
    {
        if (!level.Method.SamplesMoments)
        {
            problems.Add(
                place,
                $"{feature} is not possible for {Describe(level.Method)}. It needs {momentPairing}, as the default has, or 'rule: t-test'."
            );
        }
    }

    private string SplitRemedy() => load.Cluster is null ? "Name a 'cluster' under 'load'" : "Use 'by: level'";

    private string? SerialMisfit(bool byLevel) =>
        load switch
        {
            _ when load.Cluster is null || !byLevel =>
                $"'serial' whitens the rows within each cluster. {SplitRemedy()}, or remove 'serial'.",
            { Time: null } => "'serial' needs the order of a cluster's rows. Name a 'time' under 'load'.",
            { Crossed.Count: > 0 } =>
                "'serial' is not possible with crossed groupings. Remove it: robust errors allow for serial correlation.",
            { Family: not Family.Gaussian } =>
                $"'serial' is not possible with {family}. Remove it: robust errors allow for serial correlation.",
            _ => null,
        };
}
