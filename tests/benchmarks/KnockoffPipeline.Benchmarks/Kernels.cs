using BenchmarkDotNet.Attributes;
using BenchmarkDotNet.Configs;
using BenchmarkDotNet.Jobs;
using BenchmarkDotNet.Toolchains.InProcess.Emit;
using KnockoffPipeline.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace KnockoffPipeline.Benchmarks;

/// <summary>The hand-written kernels, each beside what it stands in for.</summary>
[Config(typeof(InProcess))]
[CategoriesColumn]
[GroupBenchmarksBy(BenchmarkLogicalGroupRule.ByCategory)]
public class Kernels
{
    private readonly double[][] tall = new Rng(1).NormalMatrix(10_000, 100);
    private readonly double[][] square = CrossProducts.Gram(new Rng(2).NormalMatrix(1000, 300));
    private readonly double[][] small = new Rng(3).NormalMatrix(100, 100);
    private readonly Matrix<double> tallMatrix,
        squareMatrix,
        smallMatrix;
    private readonly GramProblem lasso;
    private readonly double[] grid;

    /// <summary>Makes the data.</summary>
    public Kernels()
    {
        var build = Matrix<double>.Build;
        (tallMatrix, squareMatrix, smallMatrix) = (
            build.DenseOfColumnArrays(tall),
            build.DenseOfColumnArrays(square),
            build.DenseOfColumnArrays(small)
        );
        var columns = new Rng(4).NormalMatrix(300, 81);
        for (var j = 1; j < columns.Length; j++)
            Vectors.AddScaled(columns[j], 0.7, columns[j - 1]);
        var gram = CrossProducts.Gram(columns);
        lasso = new GramProblem(Matrices.Block(gram, 0, 80), gram[80][..80]);
        grid = LambdaGrid.Geometric(lasso.LargestLambda, 1.0 / 2000, 500);
        MathNet.Numerics.Control.UseSingleThread();
    }

    /// <summary>X'X by Math.NET.</summary>
    [Benchmark(Baseline = true), BenchmarkCategory("X'X, 10,000 × 100")]
    public object GramMathNet() => tallMatrix.TransposeThisAndMultiply(tallMatrix);

    /// <summary>X'X at each register width; one that the processor lacks runs in software.</summary>
    [Benchmark, BenchmarkCategory("X'X, 10,000 × 100")]
    public object Gram128() => CrossProducts.ByGroup(tall, null, null, null, 1, SimdWidth.Portable);

    /// <inheritdoc cref="Gram128"/>
    [Benchmark, BenchmarkCategory("X'X, 10,000 × 100")]
    public object Gram256() => CrossProducts.ByGroup(tall, null, null, null, 1, SimdWidth.Bits256);

    /// <inheritdoc cref="Gram128"/>
    [Benchmark, BenchmarkCategory("X'X, 10,000 × 100")]
    public object Gram512() => CrossProducts.ByGroup(tall, null, null, null, 1, SimdWidth.Bits512);

    /// <summary>XB by Math.NET.</summary>
    [Benchmark(Baseline = true), BenchmarkCategory("XB, 10,000 × 100")]
    public object ProductMathNet() => tallMatrix * smallMatrix;

    /// <summary>XB by our kernel.</summary>
    [Benchmark, BenchmarkCategory("XB, 10,000 × 100")]
    public object Product() => MatrixProduct.Multiply(tall, small);

    /// <summary>A Cholesky factor by Math.NET.</summary>
    [Benchmark(Baseline = true), BenchmarkCategory("Cholesky, 300 × 300")]
    public object CholeskyMathNet() => squareMatrix.Cholesky();

    /// <summary>A Cholesky factor that also finds aliases.</summary>
    [Benchmark, BenchmarkCategory("Cholesky, 300 × 300")]
    public object CholeskyOurs() => new Cholesky(square);

    /// <summary>The lasso at 500 penalties by coordinate descent with warm starts.</summary>
    [Benchmark(Baseline = true), BenchmarkCategory("Lasso path, 80 columns")]
    public object PathByDescent() => CoordinateDescent.Path(lasso, grid, 1, 0);

    /// <summary>The exact path over the same range.</summary>
    [Benchmark, BenchmarkCategory("Lasso path, 80 columns")]
    public object PathByHomotopy() => LassoHomotopy.Trace(lasso, grid[^1]);

    private sealed class InProcess : ManualConfig
    {
        public InProcess() => AddJob(Job.ShortRun.WithToolchain(InProcessEmitToolchain.Instance));
    }
}
