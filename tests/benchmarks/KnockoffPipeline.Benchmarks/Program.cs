using BenchmarkDotNet.Running;
using KnockoffPipeline.Benchmarks;
using nietras.SeparatedValues;

switch (args)
{
    case ["kernels"]:
        BenchmarkRunner.Run<Kernels>();
        break;
    case ["parse", var path]:
        Console.WriteLine(ParseOnly(path));
        break;
    default:
        using (var bench = new Bench())
            new Comparisons(bench).Run(args);
        break;
}

// The yardstick for large files: every cell parsed, nothing kept.
static double ParseOnly(string path)
{
    using var reader = Sep.New(',').Reader().FromFile(path);
    var sum = 0.0;
    foreach (var row in reader)
    {
        for (var column = 0; column < row.ColCount; column++)
            sum += row[column].Parse<double>();
    }

    return sum;
}
