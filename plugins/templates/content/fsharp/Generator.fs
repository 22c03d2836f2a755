namespace MyPlugin

open KnockoffPipeline.Abstractions
open MathNet.Numerics.LinearAlgebra

/// Gaussian knockoffs with S a multiple of the variances: X̃ = X − (X − mean)Σ⁻¹S + ZC, C'C = 2S − SΣ⁻¹S.
type Generator() =
    let share = PluginOption.Number("share", 0.6, 0.01, 0.99, "S as a share of the largest that is possible.")

    let info = PluginInfo("PLUGIN-NAME", "Equicorrelated Gaussian knockoffs.", Options = [| share |])

    let noise (design: Design) (random: IRandomSource) : float[] =
        let column = Array.init design.Rows (fun _ -> random.NextNormal())

        // Within clusters, this centres the noise as the predictors were centred.
        if not (isNull design.Project) then
            design.Project.Invoke column

        column

    interface IGenerator with
        member _.Info = info

        // Called once for each level: do here what all draws share.
        member _.Prepare(design: Design, context: PluginContext) : IKnockoffSampler =
            let x = CreateMatrix.DenseOfColumnArrays design.Columns
            let means = x.ColumnSums() / float design.Rows
            let centred = x.MapIndexed((fun _ j value -> value - means[j]), Zeros.Include)

            let covariance = centred.TransposeThisAndMultiply centred / float design.DegreesOfFreedom

            let variances = covariance.Diagonal()

            let correlation = covariance.MapIndexed(fun i j value -> value / sqrt (variances[i] * variances[j]))

            let least = correlation.Evd(Symmetricity.Symmetric).D.Diagonal().Minimum()

            if System.Double.IsNaN least || least <= 1e-8 then
                raise (UnsuitableInputException "The predictors are collinear, or outnumber the rows. Use fewer.")

            let scale = context.Options.Number share.Name * min (2.0 * least) 1.0
            let s = CreateMatrix.DenseOfDiagonalVector(scale * variances)
            let pull = covariance.Solve s
            let mean = x - centred * pull
            let root = (2.0 * s - s * pull).Cholesky().Factor.Transpose()

            { new IKnockoffSampler with
                // Many threads call this at once: keep no state, and take all randomness from draw.Random.
                member _.Draw(draw: PluginContext) : float[][] =
                    let z = Array.init design.Columns.Length (fun _ -> noise design draw.Random)
                    (mean + CreateMatrix.DenseOfColumnArrays z * root).ToColumnArrays()
            }
