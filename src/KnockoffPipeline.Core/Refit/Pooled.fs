namespace KnockoffPipeline.Core

open KnockoffPipeline.Model
open KnockoffPipeline.Numerics

/// An estimate with its model-based and its robust standard error, half the length of the wider 95% interval, and the
/// degrees of freedom of both.
type internal Coefficient = { Estimate: float; Se: float; RobustSe: float; Reach: float; Freedom: float[] }

/// One model, fitted to each completed data set.
type internal PooledModel =
    {
        Analysed: Analysed
        /// That of the first data set.
        Model: Model
        /// In the order in which they are shown. The coefficients follow the intercepts, and go by stratum.
        Terms: ModelTerm[]
        Record: FitRecord
        Fits: (Solved * RobustCovariance)[]
    }

    member this.First: Decomposed = this.Analysed.Decomposed.Head

    member this.Table: Table = this.Analysed.Loaded.Tables.Head

    member this.Intercepts: int = (fst this.Fits[0]).Intercepts

    member this.IsLinearProbability: bool =
        this.First.Data.IsLinear && Columns.categoryValues this.Table.Response = Some [| 0.0; 1.0 |]

    member this.Kind: RefitModel =
        match this.Record.Method with
        | _ when this.Record.Random.Count > 0 -> RefitModel.RandomIntercept
        | Fitting.LeastSquares when this.Model.Rows.IsSome -> RefitModel.ClusterMeans
        | Fitting.LeastSquares when this.Model.Random.IsNone && not this.Model.IsJoint && this.First.Strata.Length > 1 ->
            RefitModel.ByLevel
        | Fitting.LeastSquares -> RefitModel.LeastSquares
        | _ -> RefitModel.Marginal

    /// The place of a term's coefficient.
    member this.PlaceOf(term: ModelTerm) : int =
        let own = System.Array.IndexOf(this.Terms, term)

        let isBefore (k: int) (other: ModelTerm) =
            other.Place < term.Place || (other.Place = term.Place && k < own)

        this.Intercepts + (Array.mapi isBefore this.Terms |> Array.filter id).Length

    member this.IsStabilised(place: int) : bool =
        this.Fits |> Array.exists (fun (solved, _) -> Array.contains place solved.Stabilised)

    /// A weighted sum of coefficients, by Rubin's rules. The weights may depend on the data set's place. The sum has the
    /// degrees of freedom of the coefficient with the fewest. Under sampling weights a linear model has only the design's.
    member this.Combine(weights: int -> (int * float)[]) : Coefficient =
        let estimates, modelled, robust =
            this.Fits
            |> Array.mapi (fun set (solved, sandwich) ->
                let places, factors = Array.unzip (weights set)

                let sum (values: float[]) =
                    Array.map2 (*) factors values |> Array.sum

                let spread (covariance: float[][]) (freedom: float[]) =
                    max 0.0 (sum (Matrices.Apply(Matrices.Submatrix(covariance, places), factors))),
                    Array.min (Matrices.Pick(freedom, places))

                sum (Matrices.Pick(solved.Estimates, places)),
                spread solved.Covariance.Value solved.Degrees,
                spread sandwich.Matrix sandwich.Freedom)
            |> Array.unzip3

        let data = this.First.Data

        let pooled =
            Array.map
                (Rubin.single estimates)
                [| (if data.IsLinear && data.IsSampled then robust else modelled); robust |]

        {
            Estimate = Array.average estimates
            Se = sqrt (fst pooled[0])
            RobustSe = sqrt (fst pooled[1])
            Reach =
                pooled |> Array.map (fun (variance, freedom) -> sqrt variance * Tails.Reach freedom) |> Array.reduce max
            Freedom = pooled |> Array.map (snd >> min 1e9)
        }

    /// The user's columns, coded and as they were read.
    member this.Sources(decomposed: Decomposed) : (Source * Column)[] =
        Array.zip
            (Array.append decomposed.Data.Predictors decomposed.Data.Adjust)
            [| yield! this.Table.Predictors; yield! this.Table.Adjust |]

    /// A term is reported in its own units, as origin + step × its column. The origin is 0 where it is a deviation.
    member this.Units(term: ModelTerm) : float * float =
        let origin, step = defaultArg term.Column.Units (0.0, 1.0)

        (if term.Term.Part = Part.Within || this.First.Strata[term.Place].Absorb.IsSome then
             0.0
         else
             origin),
        step

    /// A term's column in the first data set, in its stratum's rows and in the model's.
    member this.Own(term: ModelTerm) : ColumnView =
        Models.own this.First.Strata[term.Place] term.Column.Key

    member this.InRows(term: ModelTerm) : float[] =
        Models.inRows this.First.Data this.Model.Rows this.First.Strata[term.Place] term.Column.Key

    /// A term's standard deviation in its own units: over the rows of a linear mixed model, and else over its level's.
    member this.Sd(term: ModelTerm) : float =
        let squares (values: float[]) (sizes: int[]) =
            let weights = Array.map float sizes
            let mean = Vectors.Mean(values, weights)
            let sum = Array.map2 (fun value size -> size * pown (value - mean) 2) values weights |> Array.sum
            sum / float (Array.sum sizes - 1)

        let variance (decomposed: Decomposed) =
            let stratum = decomposed.Strata[term.Place]
            let key = (term.In stratum).Value.Columns[0].Key

            match stratum.Partition, this.Model.Rows with
            | _, Some units ->
                squares (Models.inRows decomposed.Data (Some units) stratum key) (Array.create units.OfRows.Count 1)
            | _ when stratum.Plain.IsSome || not decomposed.Data.IsLinear ->
                Homes.variance ((Models.own stratum key).Whole())
            | Some units, _ when this.Kind <> RefitModel.ByLevel ->
                squares ((Models.own stratum key).Whole()) units.OfRows.Sizes
            | _ ->
                let sums = (Strata.rearrange [||] [| (term.In stratum).Value |] stratum).Sums.Value
                sums.Gram[stratum.Constants][stratum.Constants] / float (stratum.Stratum.Rows - 1)

        snd (this.Units term) * List.averageBy (variance >> sqrt) this.Analysed.Decomposed

module internal RefitRows =
    /// A term's coefficient, or a sum of several that stands for it, in the term's own units.
    let make (model: PooledModel) (term: ModelTerm) (level: Level) (weights: int -> (int * float)[]) : RefitTerm =
        let _, step = model.Units term
        let found = model.Combine(weights >> Array.map (fun (place, weight) -> place, weight / step))
        let isNumber = term.Column.Units.IsSome && term.Term.Kind <> TermKind.Product

        RefitTerm(
            term.Column.Label,
            level,
            term.Role,
            (if isNumber then null else Option.toObj term.Column.Contrast),
            found.Estimate,
            found.Se,
            found.RobustSe,
            found.Estimate - found.Reach,
            found.Estimate + found.Reach,
            model.Sd term,
            Freedom = found.Freedom,
            Stabilised = (weights 0 |> Array.exists (fst >> model.IsStabilised))
        )
