namespace KnockoffPipeline.Core

open System
open KnockoffPipeline.Abstractions
open KnockoffPipeline.Numerics

/// Draws of fixed-X moments as they would be if one variable had no effect, with the other variables' products held
/// fixed. The problem is canonical and its σ is 1. A column's product is then c = m + s·z, where z is its z statistic,
/// s = 1/√G⁻¹ⱼⱼ, and m depends on the other variables' products alone.
type internal NullDraws(variables: Variable[], problem: GramProblem, s: float[]) =
    /// The plastic number's reciprocals, whose multiples fill the unit square evenly.
    static let steps = 0.7548776662466927, 0.5698402909980532

    let p = problem.Size
    let inverse = Cholesky(problem.Gram, 1e-15).Inverse()
    let estimates = Matrices.Apply(inverse, problem.Products)
    let scales = Matrices.Diagonal inverse |> Array.map (fun variance -> 1.0 / sqrt variance)
    let z = Array.map2 (*) estimates scales
    let noise = KnockoffFactors(problem.Gram, s).Noise
    let toProducts = Matrices.Transpose noise
    let gram = MomentForm.jointGram problem.Gram s
    let explained = Vectors.Dot(ReadOnlySpan estimates, ReadOnlySpan problem.Products)

    // The knockoffs' products are (I − SG⁻¹)c + C'u.
    let products = Array.append problem.Products (Array.init p (fun j -> problem.Products[j] - s[j] * estimates[j]))

    // A variable is selected only if it or its knockoff stands out among p, so both are drawn too wide and weighted back.
    let widening = max 2.25 (0.6 * log (float variables.Length))

    member _.Variables: Variable[] = variables

    member _.Problem: GramProblem = problem

    /// A column's m and s.
    member _.Given(column: int) : float * float =
        problem.Products[column] - scales[column] * z[column], scales[column]

    /// For one variable, the function from a sample's number to its draw and the draw's importance weight.
    member _.For(variable: Variable, key: StreamKey) : int -> Moments * float =
        let columns = Fits.columnsOf variable
        let tau = sqrt (1.0 + (widening - 1.0) / sqrt (float variable.Width))
        let first = key.Open()
        let offsets = first.NextUniform(), first.NextUniform()

        // The directions of u that move the variable's own knockoff.
        let axes = columns |> Array.map (fun j -> Array.copy noise[j])
        MatrixProduct.MultiplyInPlace(axes, Cholesky(CrossProducts.Gram axes, 1e-15).InverseUpper())

        fun number ->
            let rng = key.With(int64 number).Open()
            let u, wide = Array.zeroCreate p, Array.zeroCreate (2 * columns.Length)
            rng.FillNormal(u.AsSpan())

            if columns.Length = 1 then
                let radius = sqrt (-2.0 * log (1.0 - (fst offsets + float number * fst steps) % 1.0))
                let angle = 2.0 * Math.PI * ((snd offsets + float number * snd steps) % 1.0)
                wide[0] <- radius * cos angle
                wide[1] <- radius * sin angle
            else
                rng.FillNormal(wide.AsSpan())

            let weight = exp (-0.5 * (tau * tau - 1.0) * Vectors.Dot(ReadOnlySpan wide, ReadOnlySpan wide))
            let drawn = Array.copy products
            let mutable squares = explained

            for k in 0 .. columns.Length - 1 do
                let j, own = columns[k], tau * wide[2 * k]
                let change = scales[j] * (own - z[j])
                drawn[j] <- drawn[j] + change
                drawn[p + j] <- drawn[p + j] + change

                for i in 0 .. p - 1 do
                    drawn[p + i] <- drawn[p + i] - change * s[i] * inverse[j][i]

                squares <- squares + own * own - z[j] * z[j]
                let along = Vectors.Dot(ReadOnlySpan u, ReadOnlySpan axes[k])
                Vectors.AddScaled(u.AsSpan(), tau * wide[2 * k + 1] - along, ReadOnlySpan axes[k])

            Vectors.AddCombination(drawn.AsSpan p, 1.0, toProducts, ReadOnlySpan u)
            let residual = Vectors.Dot(ReadOnlySpan u, ReadOnlySpan u)
            MomentForm.withKnownVariance variables gram drawn (squares + residual) 1.0, weight
