namespace KnockoffPipeline.Core

open System
open KnockoffPipeline.Abstractions
open KnockoffPipeline.Model
open KnockoffPipeline.Numerics

/// A level's regression with no aliases left, and its least squares.
type internal Regression =
    {
        Data: LevelData
        /// The terms as plugins see them.
        Variables: Variable[]
        /// The fixed columns (the constant unless the clusters absorb it, and the adjustments), the terms', and y.
        Rows: RowProblem
        FixedCount: int
        /// The terms' columns and y, after weighting and with the fixed columns taken out.
        Problem: GramProblem
        /// The dimension of the space that is left once the clusters and the fixed columns are taken out.
        Freedom: int
        /// The least-squares coefficients; None when there are no residual degrees of freedom.
        Estimates: float[] option
        ResidualSquares: float
        Warnings: string list
    }

    member this.Width: int = this.Problem.Size

    member this.ResidualFreedom: int = this.Freedom - this.Width

    member this.ResidualVariance: float = this.ResidualSquares / float this.ResidualFreedom

    member this.Columns: float[][] = Array.sub this.Rows.Columns this.FixedCount this.Width

/// Finds the columns that others determine exactly. Of each set of aliases the first is kept and the rest are named.
module internal Screen =
    /// The earlier columns that make up a dependent one.
    let private ingredients (gram: float[][]) (factor: Cholesky) (column: int) : int[] =
        let coefficients = Array.sub factor.Upper[column] 0 column
        factor.SolveUpper(coefficients.AsSpan())

        Array.init column id
        |> Array.filter (fun j -> abs coefficients[j] * sqrt (gram[j][j]) > 1e-4 * sqrt (gram[column][column]))

    /// With more columns than rows every column is a combination of others, so only a copy of one counts.
    let private copies (gram: float[][]) (fixedCount: int) (factor: Cholesky) : int[] option[] =
        let partial = Matrices.PartialOut(gram, fixedCount)
        let fixedColumns = Array.init fixedCount id

        let aliasOf column =
            let j = column - fixedCount

            if j < 0 then
                if factor.IsDependent column then Some [||] else None
            elif partial[j][j] <= Cholesky.AliasTolerance * gram[column][column] then
                Some fixedColumns
            else
                let isCopy i =
                    pown (partial[j][i]) 2 > (1.0 - Cholesky.AliasTolerance) * partial[i][i] * partial[j][j]

                Array.init j id
                |> Array.tryFind (fun i ->
                    partial[i][i] > Cholesky.AliasTolerance * gram[i + fixedCount][i + fixedCount] && isCopy i)
                |> Option.map (fun i -> [| fixedCount + i |])

        Array.init gram.Length aliasOf

    /// For each column, the earlier ones that determine it, if any do.
    let private aliases (gram: float[][]) (fixedCount: int) (dimension: int) : int[] option[] =
        let factor = Cholesky.FindingAliases gram

        if factor.Rank >= dimension then
            copies gram fixedCount factor
        else
            Array.init gram.Length (fun j -> if factor.IsDependent j then Some(ingredients gram factor j) else None)

    let private explain (owners: Term option[]) (term: Term) (causes: int[]) : string option =
        let named = causes |> Array.choose (fun j -> owners[j]) |> Array.map _.Name |> Array.distinct
        let others = named |> Array.filter ((<>) term.Name)

        let parts =
            [
                if others.Length > 0 then
                    Words.names others
                if causes |> Array.exists (fun j -> owners[j].IsNone) then
                    "the adjustment columns"
            ]

        if parts.IsEmpty then
            None
        else
            Some("is determined exactly by " + String.Join(" with ", parts))

    let private variables (terms: Term[]) : Variable[] =
        terms
        |> Array.mapFold
            (fun start term -> Variable(term.Name, term.Kind, start, term.Keys.Length), start + term.Keys.Length)
            0
        |> fst

    /// A term without its dependent columns, what to record if none is left, and a warning.
    let private prune (level: Level) (owners: Term option[]) (found: int[] option[]) (term: Term) =
        let kept = Array.zip term.Keys found |> Array.filter (snd >> Option.isNone) |> Array.map fst
        let reason = found |> Array.choose id |> Array.concat |> explain owners term

        let warning (reason: string) =
            if kept.Length = 0 then
                "'"
                + term.Name
                + "' "
                + reason
                + ", so it is left out. Any effect that it has is counted with what determines it."
            else
                "part of '" + term.Name + "' " + reason + ". It is judged by the rest."

        { term with Keys = kept },
        (if kept.Length = 0 then
             Some(LeftOut(term.Name, defaultArg reason "does not vary"))
         else
             None),
        reason |> Option.map (warning >> Words.atLevel level)

    let private rowProblem (context: RunContext) (data: LevelData) (columns: float[][]) : RowProblem =
        let weights = Option.toObj data.Weights

        let shifts =
            columns |> Array.mapi (fun j column -> if data.Centred || j = 0 then 0.0 else Vectors.Mean(column, weights))

        RowProblem(columns, shifts, weights, CrossProducts.Gram(columns, weights, shifts, context.Parallel))

    let private keep (indices: int[]) (rows: RowProblem) : RowProblem =
        let columns = indices |> Array.map (fun j -> rows.Columns[j])
        RowProblem(columns, Matrices.Pick(rows.Shifts, indices), rows.Weights, Matrices.Submatrix(rows.Gram, indices))

    let private fit (data: LevelData) (rows: RowProblem) (fixedCount: int) (freedom: int) (warnings: string list) =
        let partial = Matrices.PartialOut(rows.Gram, fixedCount)
        let p = partial.Length - 1
        let problem = GramProblem(Matrices.Block(partial, 0, p), Array.sub partial[p] 0 p, partial[p][p])
        let estimates = if freedom > p then Some(Cholesky(problem.Gram, 1e-15).Solve problem.Products) else None

        let explained (b: float[]) =
            Vectors.Dot(ReadOnlySpan b, ReadOnlySpan problem.Products)

        {
            Data = data
            Variables = variables data.Terms
            Rows = rows
            FixedCount = fixedCount
            Problem = problem
            Freedom = freedom
            Estimates = estimates
            ResidualSquares = estimates |> Option.fold (fun _ b -> max 0.0 (problem.ResponseSquares - explained b)) 0.0
            Warnings = warnings
        }

    let run (context: RunContext) (data: LevelData) : Regression =
        let fixedColumns =
            if data.Centred then
                data.Adjust
            else
                Array.append [| Vectors.Filled(data.Rows, 1.0) |] data.Adjust

        let all =
            rowProblem
                context
                data
                [| yield! fixedColumns; yield! Array.collect data.ColumnsOf data.Terms; data.Response |]

        let last = all.Columns.Length - 1
        let dimension = data.Rows - (if data.Centred then data.Clusters.Value.Count else 0)
        let found = aliases (Matrices.Block(all.Gram, 0, last)) fixedColumns.Length dimension

        let owners =
            data.Terms
            |> Array.collect (fun term -> Array.create term.Keys.Length (Some term))
            |> Array.append (Array.create fixedColumns.Length None)

        let terms, leftOut, warnings =
            Array.zip data.Terms (variables data.Terms)
            |> Array.map (fun (term, place) ->
                prune data.Level owners (Array.sub found (fixedColumns.Length + place.Start) place.Width) term)
            |> Array.unzip3

        let kept = Array.init last id |> Array.filter (fun j -> found[j].IsNone)
        let fixedCount = kept |> Array.filter (fun j -> j < fixedColumns.Length) |> Array.length

        let pruned =
            { data with
                Terms = terms |> Array.filter (fun term -> term.Keys.Length > 0)
                LeftOut = data.LeftOut @ List.choose id (List.ofArray leftOut)
            }

        fit
            pruned
            (keep (Array.append kept [| last |]) all)
            fixedCount
            (dimension - fixedCount)
            (List.choose id (List.ofArray warnings))
