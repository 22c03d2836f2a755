namespace KnockoffPipeline.Core

open System
open System.Collections.Concurrent
open KnockoffPipeline.Abstractions
open KnockoffPipeline.Model
open KnockoffPipeline.Numerics

/// Calls one plugin, names it in whatever goes wrong, and gathers its warnings.
type internal PluginCalls(context: RunContext, level: Level, plugin: IPlugin, options: OptionValues) =
    let warnings = ConcurrentDictionary<string, int>()
    let role = if plugin :? IGenerator then "generator" else "selector"
    let title = "the " + role + " '" + plugin.Info.Name + "'"
    let warn = Action<string>(fun message -> warnings.AddOrUpdate(message, 1, fun _ count -> count + 1) |> ignore)

    let broken (what: string) : 'T =
        raise (PluginException(Words.atLevel level (title + " " + what + ".")))

    member _.Call(key: StreamKey, call: PluginContext -> 'T) : 'T =
        try
            call (PluginContext(options, Streams.forPlugin key, Warn = warn, Cancellation = context.Cancellation))
        with
        | :? UnsuitableInputException as refusal ->
            raise (InputException(Words.atLevel level (title + " cannot be used. " + refusal.Message)))
        | failure when not (context.Cancellation.IsCancellationRequested || failure :? OutOfMemoryException) ->
            raise (PluginException(Words.atLevel level (title + " failed: " + failure.Message), failure))

    member _.Present(value: 'T, what: string) : 'T =
        if isNull (box value) then broken ("returned no " + what) else value

    member this.Sized(values: 'T[], length: int, what: string) : 'T[] =
        if this.Present(values, what).Length <> length then
            broken (Words.fill "returned {0} {1} instead of {2}" [ values.Length; what; length ])

        values

    member this.Finite(values: float[], length: int, what: string) : float[] =
        // One NaN or infinity makes the sum so.
        if not (Double.IsFinite(Vectors.Sum(ReadOnlySpan(this.Sized(values, length, what))))) then
            broken ("returned NaN or infinity among its " + what)

        values

    member _.Require(holds: bool, otherwise: string) : unit =
        if not holds then
            broken otherwise

    member _.Reports() : Finding list =
        [
            for KeyValue(message, count) in warnings |> Seq.sortBy _.Key ->
                Finding.FromPlugin(role, plugin.Info.Name, message, count)
        ]
