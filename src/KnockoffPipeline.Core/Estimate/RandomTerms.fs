namespace KnockoffPipeline.Core

open KnockoffPipeline.Model
open KnockoffPipeline.Numerics

/// A grouping's random intercept and slopes. The columns are scaled, and centred too if correlations make that no other model.
type internal Scaled =
    {
        Units: Partition
        Slopes: Coded[]
        Term: RandomTerm
        /// Takes the effects of the scaled columns to those of the columns in their own units, as T'b.
        Back: float[][]
    }

module internal RandomTerms =
    let private ofGrouping (model: Model) (ones: float[]) (units: Partition) : Scaled =
        let slopes = model.Slopes |> List.tryFind (fun own -> own.Units = units)
        let coded, areCorrelated = slopes |> Option.fold (fun _ own -> own.Columns, own.AreCorrelated) ([||], false)
        let back = Matrices.Identity(coded.Length + 1)

        let scale (place: int) (column: Coded) =
            let values = Joint.sort model.Data (Slopes.values model.Data column)
            let centre = if areCorrelated then Vectors.Mean values else 0.0

            let spread =
                match Vectors.SquaresAbout(System.ReadOnlySpan values, centre) with
                | 0.0 -> 1.0
                | squares -> sqrt (squares / float values.Length)

            back[0][place + 1] <- -centre / spread
            back[place + 1][place + 1] <- 1.0 / spread
            values |> Array.map (fun value -> (value - centre) / spread)

        let columns = Array.append [| ones |] (Array.mapi scale coded)

        {
            Units = units
            Slopes = coded
            Term =
                RandomTerm(Joint.sorted model.Data units.OfRows, columns, (if areCorrelated then columns.Length else 1))
            Back = back
        }

    /// For some of a model's groupings, those with the most units first.
    let make (model: Model) (groupings: Partition list) : Scaled[] =
        let ones = Vectors.Filled(model.Data.Places.Length, 1.0)
        groupings |> List.sortByDescending _.OfRows.Count |> List.map (ofGrouping model ones) |> List.toArray

    /// The standard deviations and correlations of one term of a fit.
    let describe (fit: EffectFit) (place: int) (scaled: Scaled) : RandomEffect =
        let covariance = Matrices.Congruence(fit.CovarianceOf place, scaled.Back)
        let sds = Matrices.Diagonal covariance |> Array.map (max 0.0 >> sqrt)

        let correlation (a: int) (b: int) =
            if sds[a] * sds[b] > 0.0 then
                System.Math.Clamp(covariance[a][b] / (sds[a] * sds[b]), -1.0, 1.0)
            else
                0.0

        let slope (k: int) (column: Coded) =
            RandomSlope(
                column.Label,
                sds[k + 1],
                Array.init (if scaled.Term.Correlated > 1 then k + 1 else 0) (correlation (k + 1))
            )

        RandomEffect(
            scaled.Units.Name,
            sds[0],
            Slopes = Array.mapi slope scaled.Slopes,
            Singular = fit.IsSingular place
        )

    /// The way back: Λ for a term, from its description and σ.
    let root (residual: float) (scaled: Scaled) (effect: RandomEffect) : float[][] =
        let sds = Array.append [| effect.Sd |] [| for slope in effect.Slopes -> slope.Sd |]

        let correlation (a: int) (b: int) =
            if a = b then
                1.0
            else
                effect.Slopes[max a b - 1].Correlations |> Seq.tryItem (min a b) |> Option.defaultValue 0.0

        let forth = Matrices.Identity sds.Length

        for c in 1 .. sds.Length - 1 do
            forth[c][c] <- 1.0 / scaled.Back[c][c]
            forth[0][c] <- -scaled.Back[0][c] / scaled.Back[c][c]

        let covariance =
            Array.init sds.Length (fun a ->
                Array.init sds.Length (fun b -> correlation a b * sds[a] * sds[b] / pown residual 2))

        Matrices.Transpose(Cholesky(Matrices.Congruence(covariance, forth)).Upper)

    /// Each term's Λ in a record, if it has them all.
    let roots (record: FitRecord) (terms: Scaled[]) : float[][][] option =
        let find (scaled: Scaled) =
            record.Random
            |> Seq.tryFind (fun effect -> effect.Name = scaled.Units.Name)
            |> Option.map (root (record.SdResidual.GetValueOrDefault 1.0) scaled)

        Some(Array.choose find terms) |> Option.filter (fun found -> found.Length = terms.Length)
