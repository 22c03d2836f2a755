namespace KnockoffPipeline.Core

open KnockoffPipeline.Abstractions
open KnockoffPipeline.Model
open KnockoffPipeline.Numerics

/// Why a term is in the model.
[<RequireQualifiedAccess>]
type internal Purpose =
    | Candidate
    | Adjust
    | Time
    /// The effects of a grouping with too few units for a level.
    | Grouping
    /// The part of a product that goes through its columns' means, which would otherwise pass for another product.
    | Carrier of product: string

/// A name and its columns in a stratum's frame, from one source or several.
type internal Term =
    {
        Name: string
        /// Its name wherever it is split by level. Only a cluster mean at the pooled level has another.
        Origin: string
        Kind: TermKind
        Purpose: Purpose
        /// A group's columns, or a product's two terms.
        Members: string list
        Part: Part
        /// What its columns hold here.
        Shape: VariableKind
        /// What they hold in the user's data.
        Given: VariableKind
        /// Whether one coefficient with a sign describes it.
        HasSign: bool
        /// Whether it varies inside the stratum's units, so that its columns here are their means.
        IsMean: bool
        Columns: Coded[]
    }

    member this.Width: int = this.Columns.Length

    member this.Keys: string[] = this.Columns |> Array.map _.Key

/// A term before it is split by level.
[<ReferenceEquality>]
type internal Recipe =
    {
        Name: string
        Kind: TermKind
        Purpose: Purpose
        Members: string list
        Given: VariableKind
        /// Each with a value for every row of the data.
        Columns: (Coded * ColumnView)[]
        /// A product's two terms. Its columns run through the second's for each of the first's.
        Factors: (Recipe * Recipe) option
    }

    member this.Views: ColumnView[] = Array.map snd this.Columns

    /// All its columns at once, for what never runs on data that are on disk.
    member this.Values: float[][] = this.Views |> Array.map _.Whole()

module internal Recipes =
    let ofSource (data: Dataset) (purpose: Purpose) (source: Source) : Recipe =
        {
            Name = source.Name
            Kind = TermKind.Column
            Purpose = purpose
            Members = []
            Given = source.Kind
            Columns = source.Columns |> Array.map (fun column -> column, data.View column.Key)
            Factors = None
        }

    /// A column that a recipe works out.
    let derived (label: string) (contrast: string option) (values: ColumnView) : Coded * ColumnView =
        { Key = label; Label = label; Contrast = contrast; Units = None }, values

    let refuse (place: ColumnName) (message: string) : 'T =
        raise (InputException(if isNull place.Place then message else place.Place + ": " + message))
