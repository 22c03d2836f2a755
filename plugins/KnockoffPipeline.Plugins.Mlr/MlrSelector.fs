namespace KnockoffPipeline.Plugins.Mlr

open KnockoffPipeline.Abstractions
open KnockoffPipeline.Numerics

/// The masked likelihood ratio: W is the posterior probability that the variable has the effect, less its knockoff's.
[<Sealed>]
type MlrSelector() =
    let sweeps =
        PluginOption.WholeNumber("sweeps", 300, 10, 1_000_000, "Gibbs sweeps a draw; the first fifth are discarded.")

    let info =
        PluginInfo(
            "mlr",
            "Masked likelihood ratio under a spike-and-slab linear model.",
            Options = [| sweeps |],
            Citation =
                "Spector, A. and Fithian, W. (2022). Asymptotically optimal knockoff statistics via the masked "
                + "likelihood ratio. arXiv:2212.08766."
        )

    interface IMomentSelector with
        member _.Info = info

        member _.Score(moments: Moments, context: PluginContext) : float[] =
            let w = Array.zeroCreate moments.Variables.Count

            if moments.ResponseSquares > 0.0 then
                let count = context.Options.WholeNumber sweeps.Name
                let discarded = count / 5
                let chain = Chain(moments, Rng(context.Random.NextBits()))

                for sweep in 1..count do
                    context.Cancellation.ThrowIfCancellationRequested()

                    chain.Sweep(w, (if sweep > discarded then 1.0 / float (count - discarded) else 0.0))

            w
