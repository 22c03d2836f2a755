namespace KnockoffPipeline.Core

open Deedle
open KnockoffPipeline.Model
open KnockoffPipeline.Numerics

/// A part of the variation that has a regression and a selection of its own. Within, between and pooled are three.
type internal Stratum =
    {
        Level: Level
        /// What its rows are, and how many.
        Unit: Noun
        Rows: int
        /// The groupings whose effects are taken out.
        Absorbs: string list
        /// The groupings whose units are independent; none if each row of the data is.
        Independent: string list
        /// The independent units that have something to say, in the grouping with the fewest.
        Units: int
        UnitNoun: Noun
        /// Whether an independent unit holds several of its rows.
        IsClustered: bool
        /// Whether it is judged in one model of all rows and strata, and not by its own least squares.
        IsJoint: bool
        /// Whether its candidates are too many for one regression. No matrix of all their products is then ever formed.
        IsWide: bool
        /// For rows that are units of a grouping, unless they have sampling weights.
        Weighting: Weighting option
        IsSampled: bool
        /// The correlation that its rows are whitened for.
        Serial: float option
        /// Whether it holds the means of what varies inside its units, and judges them against the next level in.
        Means: bool
        Contextual: bool
        Family: Family
        /// Whether the user's response has two values.
        BinaryOutcome: bool
    }

    /// Whether methods that draw rows can stand for its model.
    member this.AllowsRows: bool =
        Estimators.Allow(
            this.Family,
            Feature.RowMethod
            ||| Estimators.If(this.IsSampled, Feature.SamplingWeights)
            ||| Estimators.If(this.Contextual, Feature.Contextual)
            ||| Estimators.If(this.Independent.Length > 1 || this.IsJoint, Feature.Crossed)
        )

/// One grouping's independent units, among a stratum's rows.
type internal Blocks =
    {
        Clusters: Clustering
        /// Makes up for absorbed effects that cut across these units, and so shrink their residuals unseen.
        Inflation: float
    }

/// A stratum's regression as a frame, with the response, the adjusters, the candidates and any weights inside.
type internal StratumData =
    {
        Stratum: Stratum
        Frame: Frame<int, string>
        /// Its columns as a model of all rows takes them, where those differ: before any whitening, and less only the
        /// units' means where crossed effects are absorbed.
        Plain: Frame<int, string> option
        Response: string
        /// The same on a scale on which effects are about linear, if its own is not.
        Working: Lazy<float[]> option
        /// Whether the response varies here.
        HasResponse: bool
        /// With mean 1.
        Weights: string option
        Adjust: Term[]
        Terms: Term[]
        /// The grouping whose units are its rows. Otherwise they are the data's, in the order of the innermost grouping.
        Partition: Partition option
        /// Takes the absorbed effects out of a further column, under some weights or none. Without it there is a constant.
        Absorb: (float[] option -> IAbsorption) option
        /// A column of the data by unit: of the stratum's own grouping or, in the rows, of each one that they are split at.
        ByUnit: ColumnView -> (Partition * ColumnView) list
        /// The rows, less the absorbed effects.
        Dimension: int
        Blocks: Blocks list
        /// The sums of the constant if there is one, the adjusters, the terms and the response, in that order.
        Sums: Lazy<RowProblem>
        /// For the clusters of data with paired weights, the stratum of their rows.
        Inside: StratumData option
        LeftOut: (string * Omission) list
        AtLimit: Solver list
        Findings: Finding list
    }

    member this.Constants: int = if this.Absorb.IsNone then 1 else 0

    /// The columns of any constant and of the adjusters.
    member this.FixedCount: int = this.Constants + (this.Adjust |> Array.sumBy _.Width)

    /// The keys of the columns of the sums, but for the constant.
    member this.Keys: string[] =
        [| yield! this.Adjust |> Array.collect _.Keys; yield! this.Terms |> Array.collect _.Keys; this.Response |]

/// One completed data set by stratum, innermost first and the crossed ones last.
type internal Decomposed = { Data: Dataset; Recipes: Recipe[]; Strata: StratumData list }

module internal Strata =
    /// The place of the stratum that a contextual one is judged against. Nested strata come first, from the rows up.
    let innerOf (decomposed: Decomposed) (place: int) : int =
        if
            decomposed.Strata[place].Partition |> Option.exists (fun own -> List.contains own decomposed.Data.Crossed)
        then
            0
        else
            place - 1

    let private sum (threads: System.Threading.Tasks.ParallelOptions) (data: StratumData) : RowProblem =
        let constant = Array.create data.Constants (ColumnView.Constant(data.Stratum.Rows, 1.0))
        let weights = data.Weights |> Option.map (Frames.values data.Frame) |> Option.toObj

        RowProblem.Of(
            Array.append constant (Array.map (Frames.view data.Frame) data.Keys),
            weights,
            constant.Length > 0,
            threads
        )

    /// The stratum on a frame with the same keys.
    let withFrame (context: RunContext) (frame: Frame<int, string>) (data: StratumData) : StratumData =
        { data with
            Frame = frame
            Sums = lazy (sum context.Parallel { data with Frame = frame })
        }

    /// The stratum with some of its columns in other terms. Nothing is summed again, but for a few columns of a wide one.
    let rearrange (adjust: Term[]) (terms: Term[]) (data: StratumData) : StratumData =
        let changed = { data with Adjust = adjust; Terms = terms }

        let kept () =
            let places = data.Keys |> Array.mapi (fun j key -> key, data.Constants + j) |> dict

            data.Sums.Value.Keep(
                Array.append (Array.zeroCreate data.Constants) (changed.Keys |> Array.map (fun key -> places[key]))
            )

        { changed with
            Sums =
                if data.Stratum.IsWide then
                    lazy (sum (System.Threading.Tasks.ParallelOptions(MaxDegreeOfParallelism = 1)) changed)
                else
                    lazy (kept ())
        }

    /// The stratum without its candidates if it is wide.
    let narrow (data: StratumData) : StratumData =
        if data.Stratum.IsWide then rearrange data.Adjust [||] data else data
