namespace KnockoffPipeline.Core

open System
open System.Threading
open System.Threading.Tasks
open KnockoffPipeline.Abstractions
open KnockoffPipeline.Numerics

/// What a stage needs besides its data and its settings.
type internal RunContext =
    {
        /// The root of this analysis's random streams.
        Key: StreamKey
        Threads: int
        Cancellation: CancellationToken
        /// Told the step's name, the draws done and the draws in all; from any thread.
        Progress: Action<string, int, int>
        /// Whether to work out what only a reader needs: directions, knockoff quality and checks of assumptions.
        Explain: bool
        /// Every plugin at hand, to suggest one that would do where the chosen one will not.
        Available: IPlugin[]
    }

    member this.Parallel: ParallelOptions =
        ParallelOptions(MaxDegreeOfParallelism = this.Threads, CancellationToken = this.Cancellation)

module internal Streams =
    /// The stream of a key, as plugins see it.
    let forPlugin (key: StreamKey) : IRandomSource =
        let rng = key.Open()

        { new IRandomSource with
            member _.NextBits() = rng.NextBits()
            member _.NextUniform() = rng.NextUniform()
            member _.NextNormal() = rng.NextNormal()
            member _.NextIndex count = rng.NextIndex count
        }
