using KnockoffPipeline.Abstractions;
using KnockoffPipeline.Numerics;

namespace KnockoffPipeline.Hosting.Conformance;

/// <summary>A kind of data for the checks.</summary>
/// <param name="Name">How the user is told of it.</param>
/// <param name="Rows">The number of rows.</param>
/// <param name="Kinds">The kind of each variable; a categorical one has three categories.</param>
internal sealed record DataCase(string Name, int Rows, VariableKind[] Kinds)
{
    public bool Weighted { get; init; }

    public ResponseKind Response { get; init; }

    /// <summary>Whether rows come in clusters of two, with each cluster's means taken out.</summary>
    public bool Centred { get; init; }

    /// <summary>A number of variables whose kinds go round those that the plugin accepts, factors first.</summary>
    public static VariableKind[] Mixed(PluginInfo plugin, int count)
    {
        var kinds = plugin.VariableKinds.Distinct().OrderDescending().ToArray();
        return [.. Enumerable.Range(0, count).Select(v => kinds[v % kinds.Length])];
    }

    /// <summary>Variables of the simplest kind that the plugin accepts.</summary>
    public static VariableKind[] Plain(PluginInfo plugin, int count) => [.. Enumerable.Repeat(plugin.VariableKinds.Min(), count)];
}

/// <summary>Predictors with exact knockoffs, and a response that depends on the variable <see cref="Strong"/> alone.</summary>
internal sealed record Sample(Design Design, double[][] Knockoffs, Response Response)
{
    public const int Strong = 3;

    /// <summary>
    /// A variable and its knockoff are two independent draws given their hidden factors, so swapping them changes no
    /// distribution. The factor that all share makes the variables correlated.
    /// </summary>
    public static Sample Draw(DataCase kind, double correlation, Rng random)
    {
        var shared = random.NormalMatrix(kind.Rows, 1)[0];
        List<Variable> variables = [];
        List<double[]> columns = [],
            knockoffs = [];
        foreach (var (v, variableKind) in kind.Kinds.Index())
        {
            var hidden = Array.ConvertAll(shared, z =>
                Math.Sqrt(correlation) * z + Math.Sqrt((1 - correlation) / 4) * random.NextNormal()
            );
            double[][] Observe() =>
                Encode(
                    Array.ConvertAll(hidden, z => z + Math.Sqrt((1 - correlation) * 3 / 4) * random.NextNormal()),
                    variableKind,
                    v
                );
            var start = columns.Count;
            columns.AddRange(Observe());
            knockoffs.AddRange(Observe());
            variables.Add(
                new Variable($"x{v + 1}", kind.Centred ? VariableKind.Numeric : variableKind, start, columns.Count - start)
            );
        }

        var response = Respond(kind, columns[variables[Strong].Start + variables[Strong].Width - 1], random);
        if (!kind.Centred)
            return new Sample(new Design(variables, [.. columns]), [.. knockoffs], response);
        foreach (var column in columns.Concat(knockoffs).Append(response.Values))
            CentrePairs(column);
        var design = new Design(variables, [.. columns]) { DegreesOfFreedom = kind.Rows / 2, Project = CentrePairs };
        return new Sample(design, [.. knockoffs], response);
    }

    /// <summary>The same sample with some variables and their knockoffs exchanged.</summary>
    public Sample Swap(Func<int, bool> swaps)
    {
        double[][] columns = [.. Design.Columns],
            knockoffs = [.. Knockoffs];
        foreach (var variable in Design.Variables.Where((_, v) => swaps(v)))
        {
            for (var j = variable.Start; j < variable.Start + variable.Width; j++)
                (columns[j], knockoffs[j]) = (knockoffs[j], columns[j]);
        }

        var design = new Design(Design.Variables, columns)
        {
            DegreesOfFreedom = Design.DegreesOfFreedom,
            Project = Design.Project,
        };
        return new Sample(design, knockoffs, Response);
    }

    // Numbers get means and scales of their own, which a plugin must not take for 0 and 1.
    private static double[][] Encode(double[] normal, VariableKind kind, int index)
    {
        double[] Indicator(Func<double, bool> holds) => Array.ConvertAll(normal, z => holds(z) ? 1.0 : 0.0);
        return kind switch
        {
            VariableKind.Binary => [Indicator(z => z > 0.5)],
            VariableKind.Categorical => [Indicator(z => z < -0.5), Indicator(z => z > 0.4)],
            _ => [Array.ConvertAll(normal, z => index + z * (1 + index % 3))],
        };
    }

    private static Response Respond(DataCase kind, double[] cause, Rng random)
    {
        var mean = Vectors.Mean(cause);
        var spread = Math.Sqrt(cause.Average(x => (x - mean) * (x - mean)));
        var weights = Array.ConvertAll(cause, _ => kind.Weighted ? 0.3 + 2 * random.NextUniform() : 1);
        Vectors.Scale(weights, 1 / Vectors.Mean(weights));
        double[] y = [.. cause.Select((x, i) => 1.5 * (x - mean) / spread + random.NextNormal() / Math.Sqrt(weights[i]))];
        var covariates = random.NormalMatrix(kind.Rows, kind.Response == ResponseKind.Binary ? 1 : 0);
        if (kind.Response == ResponseKind.Binary)
            y = [.. y.Select((value, i) => value + 0.5 * covariates[0][i] + random.NextNormal() > 0 ? 1.0 : 0.0)];
        return new Response(y)
        {
            Kind = kind.Response,
            Weights = kind.Weighted ? weights : null,
            Covariates = covariates,
        };
    }

    private static void CentrePairs(double[] column)
    {
        for (var i = 0; i < column.Length; i += 2)
            (column[i], column[i + 1]) = ((column[i] - column[i + 1]) / 2, (column[i + 1] - column[i]) / 2);
    }
}
