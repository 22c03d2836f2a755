namespace MyPlugin

open KnockoffPipeline.Abstractions

/// Compares how strongly a variable and its knockoff correlate with the response. To work on the rows instead of
/// cross-products, implement IRowSelector.
type Selector() =
    let power = PluginOption.Number("power", 1.0, 0.1, 10.0, "The power to which each correlation is raised.")

    let info =
        PluginInfo("PLUGIN-NAME", "The difference in marginal correlation with the response.", Options = [| power |])

    interface IMomentSelector with
        member _.Info = info

        // Many threads call this at once: keep no state, and take any randomness from context.Random.
        member _.Score(moments: Moments, context: PluginContext) : float[] =
            let p = moments.Products.Length / 2

            let importance (start: int) (width: int) : float =
                let explained = Array.sub moments.Products start width |> Array.sumBy (fun product -> product * product)

                (explained / moments.ResponseSquares) ** (context.Options.Number power.Name / 2.0)

            // Both get the same treatment, so swapping them only changes the sign. The error bound needs that.
            [| for v in moments.Variables -> importance v.Start v.Width - importance (p + v.Start) v.Width |]
