using BenchmarkDotNet.Running;
using KnockoffPipeline.Benchmarks;

if (args is ["kernels"])
{
    BenchmarkRunner.Run<Kernels>();
    return;
}

using var bench = new Bench();
new Comparisons(bench).Run(args);
