namespace KnockoffPipeline.Core

open System
open KnockoffPipeline.Abstractions
open KnockoffPipeline.Numerics

/// Draws with their importance weights. They last as long as their lease.
type internal NullBatch =
    {
        Draws: DrawBatch
        Weights: float[]
        /// One of them, as any selector takes it.
        Single: int -> Moments
    }

/// Draws of fixed-X moments as they would be if one variable had no effect, with the other variables' products held
/// fixed. The problem is canonical and its σ is 1. A column's product is then c = m + s·z, where z is its z statistic,
/// s = 1/√G⁻¹ⱼⱼ, and m depends on the other variables' products alone.
type internal NullDraws(common: MomentForm.Common) =
    /// The plastic number's reciprocals, whose multiples fill the unit square evenly.
    static let steps = 0.7548776662466927, 0.5698402909980532

    let variables, problem, s = common.Canonical.Variables, common.Canonical.Problem, common.S
    let pull, noise, p = common.Factors.Pull, common.Factors.Noise, problem.Size
    let groups = Fits.groups variables
    let scales = Array.init p (fun j -> sqrt (-s[j] / pull[j][j]))
    let z = Array.init p (fun j -> -Vectors.Dot(ReadOnlySpan pull[j], ReadOnlySpan problem.Products) / s[j] * scales[j])
    let held = Array.init p (fun j -> Vectors.Filled(DrawBatch.Size, problem.Products[j]))

    // A variable is selected only if it or its knockoff stands out among p, so both are drawn too wide and weighted back.
    let widening = max 2.25 (0.6 * log (float variables.Length))

    // Fills two columns with normal values that cover the plane more evenly than independent ones, from a point's number on.
    let spread (offsets: float * float) (first: int) (x: float[]) (y: float[]) =
        for lane in 0 .. DrawBatch.Size - 1 do
            let number = float (first + lane)
            let radius = sqrt (-2.0 * log (1.0 - (fst offsets + number * fst steps) % 1.0))
            let angle = 2.0 * Math.PI * ((snd offsets + number * snd steps) % 1.0)
            x[lane] <- radius * cos angle
            y[lane] <- radius * sin angle

    let widen (tau: float) (x: float[]) (y: float[]) (weights: float[]) =
        for lane in 0 .. DrawBatch.Size - 1 do
            weights[lane] <- weights[lane] * exp (-0.5 * (tau * tau - 1.0) * (x[lane] * x[lane] + y[lane] * y[lane]))
            x[lane] <- tau * x[lane]
            y[lane] <- tau * y[lane]

    // y'y changes with the variable's own z and with the knockoffs' noise u.
    let single (variable: Variable) (draws: DrawBatch) (own: float[][]) (u: float[][]) (lane: int) =
        let products = Array.zeroCreate (2 * p)
        let mutable squares = common.Explained

        for j in 0 .. p - 1 do
            products[j] <- draws.Originals[j][lane]
            products[p + j] <- draws.Knockoffs[j][lane]
            squares <- squares + pown (u[j][lane]) 2

        for k in 0 .. variable.Width - 1 do
            squares <- squares + pown (own[k][lane]) 2 - pown z[variable.Start + k] 2

        MomentForm.withKnownVariance variables common.Gram.Value products squares 1.0

    // Gives column j new values of z, which moves its product and every knockoff's.
    let moveProduct (draws: DrawBatch) (j: int) (own: float[]) (lease: Lease) =
        let change = lease.Take DrawBatch.Size
        draws.Originals[j] <- lease.Take DrawBatch.Size

        for lane in 0 .. DrawBatch.Size - 1 do
            change[lane] <- scales[j] * (own[lane] - z[j])
            draws.Originals[j][lane] <- problem.Products[j] + change[lane]

        for i in 0 .. p - 1 do
            let slope = pull[i][j] + (if i = j then 1.0 else 0.0)
            Vectors.AddScaled(draws.Knockoffs[i].AsSpan(), slope, ReadOnlySpan change)

    // Replaces the part of u along a unit vector. The new values are overwritten.
    let moveNoise (u: float[][]) (axis: float[]) (along: float[]) =
        Vectors.AddCombination(along.AsSpan(), -1.0, u, ReadOnlySpan axis)

        for i in 0 .. p - 1 do
            Vectors.AddScaled(u[i].AsSpan(), axis[i], ReadOnlySpan along)

    member _.Variables: Variable[] = variables

    member _.Groups: ColumnGroup[] = groups

    member _.Problem: GramProblem = problem

    /// A column's m and s.
    member _.Given(column: int) : float * float =
        problem.Products[column] - scales[column] * z[column], scales[column]

    /// For one variable, the function from a batch's number to its draws.
    member _.For(variable: Variable, key: StreamKey) : Func<int, Lease, NullBatch> =
        let start, width, lanes = variable.Start, variable.Width, DrawBatch.Size
        let tau = sqrt (1.0 + (widening - 1.0) / sqrt (float width))
        let first = key.Open()
        let offsets = first.NextUniform(), first.NextUniform()

        // The directions of u that move the variable's own knockoff.
        let axes = Array.init width (fun k -> Array.copy noise[start + k])
        MatrixProduct.MultiplyInPlace(axes, Cholesky(CrossProducts.Gram axes, 1e-15).InverseUpper())

        Func<_, _, _>(fun number lease ->
            let rng = key.With(int64 number).Open()
            let u, own, along = lease.Zeros(lanes, p), lease.Zeros(lanes, width), lease.Zeros(lanes, width)
            let draws = DrawBatch(problem.Gram, s, groups, Array.copy held, lease.Zeros(lanes, p))
            let weights = Vectors.Filled(lanes, 1.0)

            for j in 0 .. p - 1 do
                rng.FillNormal(u[j].AsSpan())

            for k in 0 .. width - 1 do
                if width = 1 then
                    spread offsets (number * lanes) own[k] along[k]
                else
                    rng.FillNormal(own[k].AsSpan())
                    rng.FillNormal(along[k].AsSpan())

                widen tau own[k] along[k] weights
                moveProduct draws (start + k) own[k] lease
                moveNoise u axes[k] along[k]

            // The knockoffs' products are (I − SG⁻¹)c + C'u.
            for i in 0 .. p - 1 do
                Vectors.Shift(draws.Knockoffs[i].AsSpan(), common.Expected[i])
                Vectors.AddCombination(draws.Knockoffs[i].AsSpan(), 1.0, u, ReadOnlySpan(noise[i], 0, i + 1))

            { Draws = draws; Weights = weights; Single = single variable draws own u })
